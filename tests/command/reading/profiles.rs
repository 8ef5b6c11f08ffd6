//! Profiles in other layouts, the free atmosphere, and Cn² at the surface.

use super::*;
use crate::support::{assert_near, instrument, minutely, number};

const WIDE: &str = "\
time,cn2dh_0m,cn2dh_4000m
2023-10-28T23:00:00Z,4e-13,1e-13
2023-10-28T23:05:00Z,2e-13,5e-14
";

fn long(header: &str, rows: &[(u32, &str)]) -> String {
    let line = |(minute, cells): &(u32, &str)| format!("2023-10-28T23:{minute:02}:00Z,{cells}\n");
    format!(
        "time,{header}\n{}",
        rows.iter().map(line).collect::<String>()
    )
}

/// Analyses instruments at 500 nm and zenith, each with ten like rows.
fn analysed(logs: &[(&str, &str, &str)], more: &str) -> (Project, serde_json::Value) {
    let project = Project::new();
    let mut campaign = SITE.to_owned();
    for (name, header, cells) in logs {
        project.write(
            &format!("{name}.csv"),
            minutely(5, header, vec![cells.to_string(); 10]),
        );
        campaign += &instrument(name, "zenith");
    }
    let summary = project.write("campaign.toml", campaign + more).analyse();
    (project, summary)
}

#[test]
fn a_row_per_layer_in_any_order_is_the_same_profile() {
    let by_time = [
        (0, "0,4e-13"),
        (0, "4,1e-13"),
        (5, "4,5e-14"),
        (5, "0,2e-13"),
    ];
    let by_height = [by_time[0], by_time[3], by_time[1], by_time[2]];
    for rows in [by_time, by_height] {
        assert_eq!(
            rows_of(long("height_km,cn2dh", &rows), ""),
            rows_of(WIDE, "")
        );
    }
    refusal(long("height,cn2dh", &by_time), "", &["layer_height_km"]);
    let lost = rows_of(long("height_km,cn2dh", &by_time[..3]), "");
    assert_eq!(lost[1]["layer_cn2dh"], "null 5e-14");
    let apart = [(0, "0,4e-13"), (1, "4,1e-13")];
    refusal(long("height_km,cn2dh", &apart), "", &["share a time"]);
}

#[test]
fn cn2_needs_its_thicknesses() {
    // Powers of two keep the products exact.
    let densities = long(
        "Cn2_0m,Cn2_4000m",
        &[
            (0, "7.8125e-16,9.765625e-17"),
            (5, "3.90625e-16,4.8828125e-17"),
        ],
    );
    assert_eq!(
        rows_of(&densities, "layer_thickness_m = [512, 1024]\n"),
        rows_of(WIDE, "")
    );
    refusal(&densities, "", &["layer_thickness_m"]);
    refusal(&densities, "layer_thickness_m = [512]\n", &["2 layers"]);
    refusal(
        WIDE,
        "layer_thickness_m = [512, 1024]\n",
        &["already an integral"],
    );
    let as_integrals = "[instrument.columns]\ncn2dh_0m = 2\ncn2dh_4000m = 3\n";
    refusal(
        &densities,
        as_integrals,
        &["median r0_m", "layer_thickness_m"],
    );
    refusal(
        WIDE.replace("4000m", "4m"),
        "",
        &["median theta0_arcsec", "heights"],
    );
}

#[test]
fn the_ground_layer_is_what_the_free_atmosphere_lacks() {
    let (_, summary) = analysed(&[("shimm", "cn2dh_0m,cn2dh_4000m", "4e-13,1e-13")], "");
    // Four fifths of the strength lie at the ground.
    let statistics = "instruments/shimm/statistics";
    assert_near(
        &summary,
        &format!("{statistics}/ground_layer_fraction/all/median"),
        0.8,
        1e-12,
    );
    let seeing = number(&summary, &format!("{statistics}/seeing_arcsec/all/median"));
    assert_near(
        &summary,
        &format!("{statistics}/free_seeing_arcsec/all/median"),
        seeing * 0.2f64.powf(0.6),
        1e-12,
    );
}

#[test]
fn layers_aloft_fill_no_gap_in_the_seeing() {
    let project = project(CONDITIONS);
    let rows = [(0, "0.9,1e-13,5e-14"), (5, ",1e-13,5e-14")];
    let summary = project
        .write("logs/a.csv", long("seeing,cn2dh_500m,cn2dh_8000m", &rows))
        .analyse();
    for (quantity, count) in [
        ("seeing_arcsec", 1.0),
        ("r0_m", 1.0),
        ("free_seeing_arcsec", 2.0),
    ] {
        assert_eq!(
            number(
                &summary,
                &format!("instruments/a/statistics/{quantity}/all/n")
            ),
            count
        );
    }
}

#[test]
fn a_mass_is_labelled_and_gives_the_ground_layer_beside_a_dimm() {
    let comparisons =
        "[[comparison]]\nname = \"c\"\nx = \"free\"\ny = \"dimm\"\nwindow = \"5min\"\n";
    let logs = [
        ("dimm", "seeing", "1.0"),
        ("free", "free_seeing", "0.5"),
        ("mass", "cn2dh_500m,cn2dh_8000m", "1e-13,5e-14"),
    ];
    let (_, summary) = analysed(&logs, comparisons);
    // 1 − 0.5^(5/3), by hand.
    assert_near(
        &summary,
        "comparisons/c/ground_layer_fraction/median",
        0.68502,
        1e-5,
    );
    let mass = &summary["instruments"]["mass"];
    assert_eq!(mass["free_atmosphere_only"], true);
    assert_eq!(
        mass["statistics"]["seeing_arcsec"],
        mass["statistics"]["free_seeing_arcsec"]
    );
    assert_eq!(
        summary["instruments"]["dimm"]["free_atmosphere_only"],
        false
    );
}

#[test]
fn a_scintillometer_needs_no_wavelength_and_is_never_scaled() {
    for (header, cell, settings) in [
        ("Cn2", "1e-14", ""),
        (
            "Cn2_3m",
            "1e-14",
            "wavelength_nm = 880\nreference = \"line-of-sight\"\n",
        ),
        ("log10(Cn2)", "-14", ""),
    ] {
        let project = project(settings);
        let summary = project
            .write("logs/a.csv", long(header, &[(0, cell)]))
            .analyse();
        assert_near(
            &summary,
            "instruments/a/statistics/surface_cn2/all/median",
            1e-14,
            1e-26,
        );
        assert!(
            summary["instruments"]["a"]["statistics"]
                .get("r0_m")
                .is_none()
        );
    }
}

#[test]
fn a_wild_value_empties_only_its_own_cell() {
    let project = project(CONDITIONS);
    let rows = [
        (0, "0.8,50"),
        (1, "1.0,180"),
        (2, "65535,60"),
        (3, "4000,70"),
        (4, "0.9,60"),
        (5, "0.9,60"),
    ];
    let summary = project
        .write("logs/a.csv", long("seeing,humidity_percent", &rows))
        .analyse();
    assert_eq!(number(&summary, "instruments/a/rows/used"), 6.0);
    assert_near(
        &summary,
        "instruments/a/statistics/seeing_arcsec/all/mean",
        0.9,
        1e-12,
    );
    assert_near(
        &summary,
        "instruments/a/weather/humidity_percent/mean",
        60.0,
        1e-12,
    );
}
