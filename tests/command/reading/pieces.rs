//! Times in pieces, and the columns of time that go unused. Each log must give the rows of [`CLEAN`].

use super::times::with_times;
use super::*;

const UTC: &str = "timezone = \"UTC\"\n";

/// [`CLEAN`] with other time columns, whose three rows are parted by `|`.
fn log(header: &str, rows: &str) -> String {
    with_times(
        header,
        rows.split('|').collect::<Vec<_>>().try_into().unwrap(),
    )
}

#[test]
fn pieces_make_the_same_time() {
    // 28 October 2023 is MJD 60245, day 301 of its year, and day 45227 of a spreadsheet.
    let pattern = |format: &str| format!("{UTC}time_format = \"{format}\"\n");
    let list = |columns: &str| format!("{UTC}[instrument.columns]\n{columns}\n");
    for (header, rows, settings) in [
        (
            "JD,UT",
            "2460246,23:00|2460246,23:05|2460246,03:10",
            String::new(),
        ),
        (
            "JD,UT",
            "2460246,23:00|2460246,23:05|2460247,03:10",
            String::new(),
        ),
        (
            "timestamp,UT",
            "2023-10-28 00:00,23:00|2023-10-28 00:00,23:05|2023-10-29 00:00,03:10",
            String::new(),
        ),
        (
            "yy,doy,hour",
            "23,301,2300|23,301,2305|23,302,310",
            UTC.into(),
        ),
        (
            "MJD,UT",
            "60245,23:00|60245,23:05|60246,03:10",
            String::new(),
        ),
        (
            "JD,time",
            "2460245.5,23:00|2460245.5,23:05|2460246.5,03:10",
            String::new(),
        ),
        (
            "mjd,time",
            "60245.96,23:00|60245.96,23:05|60246.13,03:10",
            String::new(),
        ),
        (
            "mjd,time",
            "60246.0,01:00|60246.0,01:05|60246.1,05:10",
            "timezone = \"+02:00\"\n".into(),
        ),
        (
            "mjd,second_of_day",
            "60245,82800|60245,83100|60246,11400",
            String::new(),
        ),
        (
            "mjd,date,time",
            "60246.0,2023-10-28,23:00|60246.0,2023-10-28,23:05|60246.1,2023-10-29,03:10",
            UTC.into(),
        ),
        (
            "date,time",
            "45227,23:00|45227,23:05|45228,03:10",
            pattern("spreadsheet"),
        ),
        (
            "date,time",
            "45227,0.958333|45227,0.961806|45228,0.131944",
            pattern("spreadsheet"),
        ),
        (
            "date,time",
            "2023-10-28,2300|2023-10-28,2305|2023-10-29,310",
            pattern("%Y-%m-%d %H%M"),
        ),
        (
            "date,time",
            "2023-10-28,2300|2023-10-28,2305|2023-10-29,310",
            pattern("%H%M"),
        ),
        (
            "time",
            "2023 301 2300|2023 301 2305|2023 302 310",
            pattern("%Y %j %H%M"),
        ),
        (
            "date,UT",
            "2023-10-28,230000|2023-10-28,230500|2023-10-29,31000",
            String::new(),
        ),
        (
            "date,Time (hhmm)",
            "2023-10-28,2300|2023-10-28,2305|2023-10-29,310",
            UTC.into(),
        ),
        (
            "Year,Jday,Hour_Minute",
            "2023,301,2300|2023,301,2305|2023,302,310",
            UTC.into(),
        ),
        (
            "year,doy",
            "2023,301.958333|2023,301.961806|2023,302.131944",
            UTC.into(),
        ),
        (
            "years,months,days,hrs,mins",
            "2023,10,28,23,0|2023,10,28,23,5|2023,10,29,3,10",
            UTC.into(),
        ),
        (
            "date,UT,half",
            "2023-10-28,11:00,PM|2023-10-28,11:05,p.m.|2023-10-29,3:10,am",
            String::new(),
        ),
        (
            "time,utc_offset",
            "2023-10-29 01:00,+02:00|2023-10-29 01:05,2|2023-10-29 04:10,CET",
            UTC.into(),
        ),
        (
            "time,tz_offset_min",
            "2023-10-28 20:00,-180|2023-10-28 20:05,-180|2023-10-29 00:10,-180",
            String::new(),
        ),
        (
            "UTC,timezone",
            "2023-10-28 23:00,CEST|2023-10-28 23:05,CEST|2023-10-29 03:10,CET",
            String::new(),
        ),
        (
            "Tag,Uhr",
            "28.10.2023,23:00|28.10.2023,23:05|29.10.2023,03:10",
            list("time = [\"Tag\", 2]"),
        ),
        (
            "a,b,c,d,e",
            "2023,10,28,23,0|2023,10,28,23,5|2023,10,29,3,10",
            list("time = [1, 2, 3, 4, 5]"),
        ),
    ] {
        assert_eq!(
            rows_of(log(header, rows), &settings),
            clean_rows(),
            "{header}: {rows}"
        );
    }
}

#[test]
fn a_date_in_the_name_moves_on_at_midnight() {
    let night = log("UT", "23:00:00|23:05:00|03:10:00");
    let read = |name: &str, settings: &str| {
        let project = project(&format!("{CONDITIONS}{settings}"));
        let ran = project.write(name, &night).stage("ingest");
        (project, ran)
    };
    let setting = "date_from_name = \"%Y%m%d\"\n";
    let (project, ran) = read("logs/dimm2_20231028.csv", setting);
    ran.succeeded();
    assert_eq!(measurements(&project), clean_rows());
    read("logs/dimm2_20231028.csv", "")
        .1
        .refused(&[setting.trim()]);
    read("logs/dimm2.csv", setting)
        .1
        .refused(&["holds no date"]);
}

#[test]
fn an_unused_column_that_disagrees_stops_the_run() {
    for (header, rows, words) in [
        (
            "mjd,Hora",
            "60245,23:00|60245,23:05|60245,23:10,10,0.1\n60245,23:15",
            "tells them apart",
        ),
        (
            "mjd,UT",
            "60245,23.0|60245,23.08|60246,3.17",
            "tells them apart",
        ),
        (
            "UTC,minutes",
            "2023-10-28 23:00,0|2023-10-28 23:00,5|2023-10-29 03:00,10",
            "tells them apart",
        ),
        (
            "UTC,mjd",
            "2023-10-28 23:00,60245.875|2023-10-28 23:05,60245.878472|2023-10-29 03:10,60246.048611",
            "disagrees",
        ),
        (
            "UTC,date",
            "2023-10-28 23:00,2023-09-28|2023-10-28 23:05,2023-09-28|2023-10-29 03:10,2023-09-29",
            "disagrees",
        ),
        (
            "mjd,time",
            "60245.96,20:00|60245.96,20:05|60246.13,00:10",
            "check timezone",
        ),
    ] {
        refusal(log(header, rows), "", &[words]);
    }
}

#[test]
fn an_unused_column_is_checked_past_the_first_rows() {
    // A 12-hour clock with no AM or PM agrees with the MJD until 13:00. Rows are 10 minutes apart.
    let day = |other: &dyn Fn(u32) -> String| -> String {
        let row = |minute: u32| {
            let (hour, past) = ((minute / 60 + 11) % 12 + 1, minute % 60);
            format!("2023-10-28 {hour:02}:{past:02},{},10\n", other(minute))
        };
        (420..1000).step_by(10).map(row).collect()
    };
    let mjd = |minute: u32| format!("{:.6}", 60245.0 + f64::from(minute) / 1440.0);
    let file = format!("UTC,mjd,r0_cm\n{}", day(&mjd));
    refusal(file, "", &["disagrees", "as 2023-10-28T01:30"]);

    let clock = |minute: u32| format!("{:02}:{:02}", minute / 60 + 2, minute % 60);
    let project = project(CONDITIONS);
    let file = format!("UTC,local time,r0_cm\n{}", day(&clock));
    let ran = project.write("logs/a.csv", file).stage("ingest");
    ran.succeeded().said(&["no longer keeps step"]);
}

#[test]
fn a_zone_that_would_be_ignored_stops_the_run() {
    let local = ["2023-10-28 20:00", "2023-10-28 20:05", "2023-10-29 00:10"];
    let with = |cell: &str| local.map(|time| format!("{time},{cell}")).join("|");
    for (header, cell) in [("time,huso", "UTC-3"), ("time,offset", "-3")] {
        refusal(log(header, &with(cell)), UTC, &["utc_offset = "]);
        assert_eq!(
            rows_of(
                log(header, &with(cell)),
                "[instrument.columns]\nutc_offset = 2\n"
            ),
            clean_rows()
        );
    }
    let twice = local.map(|time| {
        format!(
            "{time},{}",
            time.replace(" 20", " 23").replace(" 00", " 03")
        )
    });
    refusal(log("time,time", &twice.join("|")), UTC, &["disagrees"]);
}

#[test]
fn am_and_pm_in_another_language_are_not_ignored() {
    let rows = "2023-10-28,11:00,午後|2023-10-28,11:05,午後|2023-10-29,3:10,午前";
    refusal(log("date,UT,AM/PM", rows), "", &["午後"]);
}

#[test]
fn columns_that_only_look_like_a_time_are_left_alone() {
    let stamps = [
        "2023-10-28T23:00:00Z",
        "2023-10-28T23:05:00Z",
        "2023-10-29T03:10:00Z",
    ];
    for (header, cells) in [
        ("HR,min,sec", ["7001,0.5,30", "7001,0.6,30", "15,0.4,10"]),
        ("LST", ["01:10", "01:15", "05:21"]),
        ("time", ["00:00:30"; 3]),
        ("local time", ["01:00", "01:05", "04:10"]),
        ("date", ["2023-10-28"; 3]),
    ] {
        let rows = [0, 1, 2].map(|row| format!("{},{}", stamps[row], cells[row]));
        assert_eq!(
            rows_of(log(&format!("UTC,{header}"), &rows.join("|")), ""),
            clean_rows(),
            "{header}"
        );
    }
}

#[test]
fn rows_from_a_clock_that_was_reset_are_left_out() {
    for year in ["1970", "2000"] {
        let project = project(CONDITIONS);
        project.write(
            "logs/a.csv",
            format!("{CLEAN}{year}-01-01T00:03:10Z,10,0.07\n"),
        );
        project.stage("analyse").succeeded().said(&[year, "reset"]);
        let summary = &project.summary()["instruments"]["a"];
        assert_eq!(summary["start"], "2023-10-28T23:00:00Z");
        assert_eq!(summary["rows"]["flagged"], 1);
    }
}
