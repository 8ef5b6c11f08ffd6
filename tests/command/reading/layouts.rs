//! Separators, titles, footers, repeated headers and damaged rows.

use std::fmt::Write;

use super::*;

#[test]
fn ordinary_layouts_give_the_clean_rows() {
    let body = CLEAN.split_once('\n').unwrap().1;
    let each_line = |change: fn(&str) -> String| {
        CLEAN
            .lines()
            .map(|line| change(line) + "\n")
            .collect::<String>()
    };
    let logs = [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("# {}", CLEAN.replace(',', "   ")),
        format!("# time, zenith_deg, r0_m\n{}", body.replace(',', " ")),
        format!(
            "Time  Zenith angle [deg]  r0 (m)\n{}",
            body.replace(['T', ','], " ")
        ),
        format!(
            "sep=,\nNight report,,\nDate,2023-10-28\n\n# time and seeing were good\n{CLEAN},,\nTotal,32.18,0.2155\nEnd of file\n"
        ),
        format!(
            "Time,Zenith,r0\nUTC,deg,cm\n{}",
            body.replace("0.06\n", "6\n")
                .replace("0.0691", "6.91")
                .replace("0.0864", "8.64")
        ),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
        each_line(|line| format!("{line},")),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        CLEAN
            .replace("r0_m", "r0_m,Remarks")
            .replace("0.06\n", "0.06,\"thin cloud,\nthen clear\"\n"),
        CLEAN.replace("time,", ","),
        CLEAN.replace("0.0691", "0.0691 m"),
    ];
    for log in logs {
        assert_eq!(rows_of(&log, ""), clean_rows(), "{log}");
    }
}

#[test]
fn a_restarted_logger_may_change_its_columns() {
    let log = "time,zenith_deg,r0_m\n2023-10-28T23:00:00Z,10,0.06\nLogger restarted\ntime,zenith_deg,r0_m\n\
               2023-10-28T23:05:00Z,10.68,0.0691\n\u{feff}r0_cm;time;zenith_deg\n8,64;2023-10-29T03:10:00Z;11,5\n";
    assert_eq!(rows_of(log, ""), clean_rows());
}

#[test]
fn a_missing_value_empties_one_cell() {
    let mut log = String::from("r0_m,time,seeing_arcsec\n0.1,2023-10-28T22:00:00Z,1\n");
    for (minute, missing) in ["", "NaN", "n/a", "-999", "9999", "#N/A", "--"]
        .iter()
        .enumerate()
    {
        writeln!(log, "{missing},2023-10-28T23:0{minute}:00Z,1").unwrap();
    }
    let rows = rows_of(log, "");
    assert_eq!(column(&rows, "r0_m"), ["0.1", "", "", "", "", "", "", ""]);
    assert_eq!(column(&rows, "seeing_arcsec"), ["1.0"; 8]);
}

#[test]
fn rows_that_cannot_be_parsed_are_kept_with_line_and_reason() {
    let bad = "0.06\n2023-10-28T23:01:00Z,10\ncamera timeout\n2023-10-28T23:02:00Z,10,about 0.06\n2023-10-28T23:03:00Z,10,0,06\n";
    let (project, ran) = ingest(CLEAN.replace("0.06\n", bad), "");
    ran.succeeded().said(&[
        "log.csv, line 3",
        "3 more rows are rejected",
        "tables/a-rejected",
    ]);
    assert_eq!(measurements(&project), clean_rows());
    assert_eq!(column(&stored(&project), "source_line"), ["2", "7", "8"]);
    let rejected = project.read("out/tables/a-rejected.csv");
    for expected in [
        "3,the row has 2 cells where 3",
        "4,the row has 1 cell",
        "is not a number",
        "10,about 0.06",
        "6,the row has 4",
    ] {
        assert!(
            rejected.contains(expected),
            "{expected} is not in {rejected}"
        );
    }
}

#[test]
fn a_warning_is_the_same_wherever_the_run_starts() {
    let (project, here) = ingest(format!("{CLEAN}ERROR,camera,timeout\n"), "");
    let campaign = project.path("campaign.toml");
    let elsewhere = project.rytov(&["ingest", campaign.to_str().unwrap(), "--out", "other"]);
    assert_eq!(
        here.said(&["logs/log.csv, line 5"]).stderr,
        elsewhere.stderr
    );
}

#[test]
fn a_row_cut_by_a_power_failure_is_not_read_as_a_smaller_number() {
    let nuls = "\0".repeat(2_000_000);
    let fixed_width = CLEAN.replace("0.06\n", "0.0600\n");
    for log in [
        format!("{CLEAN}2023-10-29T03:15:00Z,12,0.0{nuls}"),
        format!("{fixed_width}2023-10-29T03:15:00Z,12,0.0"),
        CLEAN.replace("0.06\n", "0.06\n2023-10-28T23:01:00Z,12,0.0\0\0\0\0"),
    ] {
        let (project, ran) = ingest(log, "");
        ran.succeeded().said(&["cut short", "1 row is rejected"]);
        assert_eq!(measurements(&project), clean_rows());
    }
}

#[test]
fn a_file_without_a_usable_row_stops_the_run() {
    refusal("", "", &["log.csv", "empty"]);
    refusal("time,r0_m\n", "", &["log.csv", "no usable row"]);
    refusal(
        "time,r0_m\n2023-10-28T23:00:00Z,high\n",
        "",
        &["line 2", "\"high\"", "no usable row"],
    );
    refusal(CLEAN.split_once('\n').unwrap().1, "", &["no header"]);
}

#[test]
fn a_long_file_is_the_same_on_any_number_of_threads() {
    // Over five blocks, with line breaks in quoted cells and a change of columns in the third.
    let (mut log, remark) = (String::from("unix,r0_m,notes\n"), "x".repeat(700));
    for row in 0..8000 {
        let time = 1_700_000_000 + row;
        match row {
            ..4000 => writeln!(log, "{time},0.25,\"{remark}\n\""),
            4000 => writeln!(log, "r0_cm,unix,notes\n25,{time},"),
            _ => writeln!(log, "25,{time},{remark}"),
        }
        .unwrap();
    }
    let project = project(CONDITIONS);
    project.write("logs/log.csv", log);
    for (threads, out) in [("1", "single"), ("3", "out")] {
        let mut command = project.command(&["ingest", "campaign.toml", "--out", out]);
        assert_eq!(
            Ran::from(command.env("RAYON_NUM_THREADS", threads).output().unwrap())
                .succeeded()
                .stderr,
            ""
        );
    }
    assert_eq!(
        project.read("single/manifest.json"),
        project.read("out/manifest.json")
    );
    let rows = stored(&project);
    assert_eq!(column(&rows, "r0_m"), ["0.25"; 8000]);
    assert_eq!(rows[7999]["source_line"], "12002");
}
