//! The observatories' own formats, with synthetic values in their layouts.

use super::*;

fn read(format: &str, log: &str) -> (Vec<Stored>, Ran) {
    let project = project(&format!("format = \"{format}\"\n"));
    let ran = project.write("logs/log", log).stage("ingest").succeeded();
    (stored(&project), ran)
}

#[test]
fn a_maunakea_profile_is_in_hawaii_time_and_a_cut_one_is_no_seeing() {
    let log =
        "2020 01 31 21 00 05 1e-15 2e-15 NaN 4e-15 5e-15 6e-15 0.25\n2020 01 31 21 01 35 1e-15\n";
    let (rows, ran) = read("mkwc", log);
    ran.said(&["line 2", "7 cells where 13"]);
    assert_eq!(column(&rows, "time"), ["2020-02-01T07:00:05Z"]);
    assert_eq!(
        rows[0]["layer_height_m"],
        "500.0 1000.0 2000.0 4000.0 8000.0 16000.0"
    );
    assert_eq!(rows[0]["layer_cn2dh"], "1e-15 2e-15 null 4e-15 5e-15 6e-15");
    assert_eq!(
        column(
            &read(
                "mkwc",
                "2020 01 31 21 00 05 0.61\n2020 01 31 21 01 05 NaN\n"
            )
            .0,
            "seeing_arcsec"
        ),
        ["0.61", ""]
    );
}

#[test]
fn a_scidar_wind_of_two_zeros_was_not_measured() {
    let (rows, _) = read(
        "stereo-scidar",
        "2020-07-01T22:00:00.50,0.15,0.67,5.5,2.5,4e-06,0,2e-13,3.5,120,250,1e-14,0,\n",
    );
    let cells = [
        "time",
        "r0_m",
        "seeing_arcsec",
        "tau0_ms",
        "theta0_arcsec",
        "layer_height_m",
        "layer_wind_speed_m_s",
    ];
    let expected = [
        "2020-07-01T22:00:00.500Z",
        "0.15",
        "0.67",
        "5.5",
        "2.5",
        "0.0 250.0",
        "3.5 null",
    ];
    assert_eq!(cells.map(|name| rows[0][name].as_str()), expected);
}

#[test]
fn an_eso_export_gives_whole_atmosphere_values_layers_and_weather() {
    let log = "\nDate time,Free Atmosphere Seeing [\"],MASS Tau0 [s],MASS-DIMM Seeing [\"],MASS-DIMM Tau0 [s],\
               Layer 0 Cn2 [10**(-15)m**(1/3)],Layer 6 Cn2 [10**(-15)m**(1/3)],Wind Speed at 10m [m/s],Wind Speed at 30m [m/s],\
               Wind Direction at 30m (0/360) [deg],Air Temperature at 2m [C]\n\
               2024-03-01T00:00:10,0.4,0.009,0.8,0.005,250.5,12,4,6,310,11.5\n\n\
               # A maximum of 1 records were found matching the provided criteria - any remaining rows were ignored.\n#";
    let (rows, ran) = read("eso-ambient", log);
    ran.said(&["maximum of 1 records"]);
    let cells = [
        "seeing_arcsec",
        "tau0_ms",
        "layer_height_m",
        "layer_cn2dh",
        "wind_speed_m_s",
        "wind_direction_deg",
        "temperature_c",
    ];
    let expected = [
        "0.8",
        "5.0",
        "0.0 16000.0",
        "2.505e-13 1.2e-14",
        "6.0",
        "310.0",
        "11.5",
    ];
    assert_eq!(cells.map(|name| rows[0][name].as_str()), expected);
}
