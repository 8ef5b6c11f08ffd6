//! The counts here follow from the rows that each test writes.

use serde_json::json;

use crate::support::{Project, SITE, instrument, minutely};

/// Ten rows: r0 from 0.05 to 0.14 m, each ± 0.01 m.
fn ten_rows(cuts: &str) -> Project {
    let project = Project::new();
    project.write(
        "a.csv",
        minutely(
            5,
            "r0_m,r0_error_m",
            (5..15).map(|cm| format!("{},0.01", f64::from(cm) / 100.0)),
        ),
    );
    project.write(
        "campaign.toml",
        format!("{SITE}{}{cuts}", instrument("a", "zenith")),
    );
    project
}

#[test]
fn every_row_is_rejected_duplicate_flagged_or_used() {
    let project = ten_rows("");
    let more = "time,r0_m,r0_error_m\n2023-11-05T00:00:00Z,0.05,0.01\n2023-11-05T00:01:00Z,0.09,0.01\n\
                2023-11-05T01:00:00Z,0,0.01\n2023-11-05T01:01:00Z,0.1x,0.01\n";
    let summary = project.write("a2.csv", more).analyse();
    assert_eq!(
        summary["instruments"]["a"]["rows"],
        json!({"read": 14, "rejected": 1, "duplicate": 1, "flagged": 1, "used": 11})
    );
}

#[test]
fn each_cut_is_charged_the_rows_that_it_flagged_first() {
    let summary = ten_rows(
        "[[cut]]\ncolumn = \"r0_m\"\nmin = 0.065\nmax = 0.135\n\
         [[cut]]\ncolumn = \"r0_m\"\nmax_relative_error = 0.13\n\
         [[cut]]\nfrom = 2023-11-05T01:05:00+01:00\nto = \"2023-11-05T00:07Z\"\nreason = \"dew\"\n",
    )
    .analyse();
    let cuts = summary["instruments"]["a"]["cuts"].as_array().unwrap();
    let costs: Vec<_> = cuts
        .iter()
        .map(|cut| json!([cut["flagged"], cut["matched"]]))
        .collect();
    assert_eq!(json!(costs), json!([[3, 3], [1, 3], [2, 2]]));
    assert_eq!(cuts[2]["reason"], "dew");
    assert_eq!(
        summary["instruments"]["a"]["statistics"]["r0_m"]["all"]["n"],
        4
    );
}

#[test]
fn a_station_s_weather_cuts_a_monitor_and_is_correlated_with_it() {
    let project = ten_rows(
        "[[instrument]]\nname = \"mast\"\nfiles = [\"mast.csv\"]\n[[cut]]\ncolumn = \"humidity_percent\"\nmax = 85\n",
    );
    project.write(
        "mast.csv",
        minutely(
            5,
            "humidity_percent,wind_speed_m_s",
            (0..10).map(|step| format!("{},{}", 55 + 5 * step, 12 - step)),
        ),
    );
    let summary = project.analyse();
    assert_eq!(summary["instruments"]["a"]["rows"]["flagged"], 3);
    assert_eq!(summary["instruments"]["mast"]["rows"]["used"], 10);
    assert_eq!(
        summary["weather"]["a"]["mast"]["r0_m"]["wind_speed_m_s"]["spearman_r"],
        -1.0
    );
}

#[test]
fn a_cut_that_could_flag_nothing_is_refused() {
    ten_rows("[[cut]]\ncolumn = \"tau0_ms\"\nmin = 1\n")
        .stage("analyse")
        .refused(&["campaign.toml", "tau0_ms"]);
    ten_rows("[[cut]]\ncolumn = \"r0_cm\"\nmin = 1\n")
        .stage("analyse")
        .refused(&["line 11", "\"r0_m\""]);
    ten_rows("[[cut]]\nfrom = 2023-11-05T00:05:00\nreason = \"dew\"\n")
        .stage("analyse")
        .refused(&["line 12", "zone"]);
}

#[test]
fn from_and_to_select_a_period() {
    let project = ten_rows("");
    project.write("a2.csv", minutely(6, "r0_m", ["0.1".to_owned()]));
    project
        .rytov(&[
            "analyse",
            "campaign.toml",
            "--out",
            "out",
            "--from",
            "2023-11-05T00:04Z",
            "--to",
            "2023-11-05",
        ])
        .succeeded();
    let found = &project.summary()["instruments"]["a"];
    assert_eq!(
        json!([found["start"], found["rows"]["used"], found["rows"]["read"]]),
        json!(["2023-11-05T00:04:00Z", 6, 11])
    );
}
