//! Names, units, layers and `[instrument.columns]`.

use super::*;

/// The stored value of the one row of a log with these columns.
#[track_caller]
fn only_row(headers: &str, values: &str, settings: &str) -> Stored {
    rows_of(
        format!("time,{headers}\n2023-10-28T23:00:00Z,{values}\n"),
        settings,
    )
    .remove(0)
}

#[test]
fn units_are_converted_at_the_edge() {
    let row = only_row(
        "Elevation [°],r0 (mm),r0 error,tau0_s,θ₀ (µrad),RA,Dec,Wind (knots),Wind direction,RH (%),Temp (°F),Dew point (K),Pressure (hPa)",
        "60,75,5,0.004,10,18:36:00,-00:30:00,10,NNE,45%,50,273.15,\"1,013\"",
        "",
    );
    // A knot is 1852 m an hour, and a microradian 0.206265″.
    for (name, expected) in [
        ("zenith_deg", 30.0),
        ("r0_m", 0.075),
        ("r0_error_m", 0.005),
        ("tau0_ms", 4.0),
        ("theta0_arcsec", 2.06265),
        ("ra_deg", 279.0),
        ("dec_deg", -0.5),
        ("wind_speed_m_s", 5.14444),
        ("wind_direction_deg", 22.5),
        ("humidity_percent", 45.0),
        ("temperature_c", 10.0),
        ("dew_point_c", 0.0),
        ("pressure_hpa", 1013.0),
    ] {
        assert!(
            (row[name].parse::<f64>().unwrap() - expected).abs() < 1e-5,
            "{name} is {}",
            row[name]
        );
    }
}

#[test]
fn layers_are_stored_from_the_ground_up() {
    let row = only_row(
        "cn2dh_4km,cn2dh_0m,cn2dh_error_0m,wind_speed_4000m_m_s,wind_speed_10m_m_s",
        "2e-14,3e-13,1e-14,20,3",
        "",
    );
    assert_eq!(row["layer_height_m"], "0.0 4000.0");
    assert_eq!(row["layer_cn2dh"], "3e-13 2e-14");
    assert_eq!(row["layer_cn2dh_error"], "1e-14 null");
    assert_eq!(row["layer_wind_speed_m_s"], "null 20.0");
    assert_eq!(row["wind_speed_m_s"], "3.0");
}

#[test]
fn the_campaign_chooses_between_columns() {
    let choice = "[instrument.columns]\nseeing_arcsec = \"raw seeing\"\nr0 = \"Fried LOS (cm)\"\n";
    let row = only_row("seeing,Raw Seeing,Fried LOS (cm)", "0.7,0.9,11", choice);
    assert_eq!(
        (row["seeing_arcsec"].as_str(), row["r0_m"].as_str()),
        ("0.9", "0.11")
    );
    assert!(
        !only_row("r0_m,temp", "0.1,-120", "ignore_columns = [\"temp\"]\n")
            .contains_key("temperature_c")
    );
    refusal(
        CLEAN,
        "[instrument.columns]\nr0_cm = \"r0_mm\"\n",
        &["\"r0_mm\"", "did you mean \"r0_m\""],
    );
    refusal(
        CLEAN,
        "[instrument.columns]\nseing_arcsec = \"x\"\n",
        &["did you mean seeing_arcsec"],
    );
    refusal(
        "time,r0 (cm),r0 (mm)\n2023-10-28T23:00:00Z,6,70\n",
        "",
        &["\"r0 (cm)\", \"r0 (mm)\"", "choose one"],
    );
}

#[test]
fn values_that_are_implausible_for_their_unit_stop_the_run() {
    for (header, values, likely) in [
        ("r0_m", ["6", "7"], "r0_cm"),
        ("r0", ["90", "120"], "r0_mm"),
        ("r0_cm", ["0.06", "0.07"], "r0_m ="),
        ("r0_m,r0_error_m", ["0.06,0.5", "0.07,0.6"], "r0_error_cm"),
        ("tau0_ms", ["0.004", "0.005"], "tau0_s"),
        ("temperature_c", ["283", "284"], "temperature_k"),
        ("pressure", ["76500", "76400"], "pressure_pa"),
        ("cn2dh_0m", ["120", "80"], "cn2dh_0m_1e-15"),
        ("seeing,zenith", ["1,0.5", "1,0.6"], "zenith_rad"),
    ] {
        let log = format!(
            "time,{header}\n2023-10-28T23:00:00Z,{}\n2023-10-28T23:01:00Z,{}\n",
            values[0], values[1]
        );
        refusal(log, "", &["implausible", likely]);
    }
    assert_eq!(
        only_row("r0_m", "6", "check_units = false\n")["r0_m"],
        "6.0"
    );
    assert_eq!(
        only_row("r0_m", "6", "[instrument.columns]\nr0_cm = \"r0_m\"\n")["r0_m"],
        "0.06"
    );
}

#[test]
fn a_unit_that_values_cannot_confirm_is_not_assumed_in_silence() {
    let log =
        |headers: &str, values: &str| format!("time,{headers}\n2023-10-28T23:00:00Z,{values}\n");
    ingest(log("wind speed", "12"), "")
        .1
        .succeeded()
        .said(&["gives no unit", "wind_speed_m_s"]);
    ingest(log("seeing,r0 (px)", "1,3"), "")
        .1
        .succeeded()
        .said(&["\"r0 (px)\" is ignored"]);
    refusal(
        log("r0_m,ra,dec", "0.1,18.6,38.8"),
        "",
        &["hours or in degrees", "ra_h"],
    );
}

#[test]
fn only_turbulence_needs_a_wavelength_and_a_reference() {
    let project = project("");
    project
        .write(
            "logs/log.csv",
            "time,humidity_percent\n2023-10-28T23:00:00Z,40\n",
        )
        .stage("ingest")
        .succeeded();
    project
        .write("logs/log.csv", CLEAN)
        .stage("ingest")
        .refused(&["wavelength_nm", "reference"]);
}

#[test]
fn a_repeated_header_is_chosen_by_place_or_averaged() {
    let choose = |choice: &str| format!("[instrument.columns]\nseeing_arcsec = {choice}\n");
    let log = "time,FWHM,FWHM\n2023-10-28T23:00:00Z,0.5,1\n2023-10-28T23:01:00Z,,0.75\n2023-10-28T23:02:00Z,0.5,-1\n";
    refusal(
        log,
        &choose("\"FWHM\""),
        &["FWHM", "seeing_arcsec = [2, 3]"],
    );
    refusal(log, &choose("4"), &["has 3 columns"]);
    refusal(log, &choose("0"), &["from 1"]);
    assert_eq!(
        column(&rows_of(log, &choose("2")), "seeing_arcsec"),
        ["0.5", "", "0.5"]
    );
    assert_eq!(
        column(&rows_of(log, &choose("[2, 3]")), "seeing_arcsec"),
        ["0.75", "0.75", "0.5"]
    );
}

#[test]
fn the_pointing_that_the_campaign_names_wins() {
    let row = only_row(
        "el,X,seeing",
        "88,1.5,1",
        "[instrument.columns]\nairmass = \"X\"\n",
    );
    assert_eq!(
        (row.get("zenith_deg"), row["airmass"].as_str()),
        (None, "1.5")
    );
    ingest(
        "time,el,airmass,seeing\n2023-10-28T23:00:00Z,88,1.5,1\n",
        "",
    )
    .1
    .succeeded()
    .said(&["disagree"]);
}

#[test]
fn a_logarithm_is_not_taken_for_its_value() {
    let log = crate::support::minutely(
        5,
        "seeing",
        ["0", "-0.2", "-0.3", "0.1", "-0.1"].map(String::from),
    );
    refusal(&log, "", &["median of -0.1", "seeing_ln"]);
    let rows = rows_of(&log, "[instrument.columns]\nseeing_ln = \"seeing\"\n");
    assert_eq!(rows[0]["seeing_arcsec"], "1.0");
    // A night of failures is no logarithm.
    rows_of(
        crate::support::minutely(5, "seeing", ["-1", "-1", "0.8"].map(String::from)),
        "",
    );
}

#[test]
fn help_suggests_only_what_the_values_allow() {
    let help = |headers: &str, values: &str| {
        ingest(
            format!("time,{headers}\n2023-10-28T23:00:00Z,{values}\n"),
            "",
        )
        .1
        .refused(&[])
        .stderr
    };
    assert!(help("fried_los,Airmass", "11,1.2").contains("r0_cm = \"fried_los\""));
    assert!(!help("flux,Airmass", "11,1.2").contains(" = \""));
    assert!(!help("FWHM", "4000000").contains(" = \""));
}
