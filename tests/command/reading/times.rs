//! Spellings of time, zones, daylight saving, and the order of day and month.

use super::*;

/// [`CLEAN`] with other time columns.
pub(super) fn with_times(header: &str, times: [&str; 3]) -> String {
    let rest = CLEAN.lines().map(|line| line.split_once(',').unwrap().1);
    [header]
        .iter()
        .chain(&times)
        .zip(rest)
        .map(|(time, rest)| format!("{time},{rest}\n"))
        .collect()
}

#[test]
fn ways_to_write_the_time() {
    let utc = "timezone = \"UTC\"\n";
    // Julian dates and Unix times are from astropy.time.
    for (header, times, settings) in [
        (
            "Time (UTC+2)",
            ["29/10/2023 01:00", "29/10/2023 01:05", "29/10/2023 05:10"],
            "",
        ),
        (
            "UT",
            [
                "10/28/2023 11:00:00 PM",
                "10/28/2023 11:05:00 PM",
                "10/29/2023 3:10:00 AM",
            ],
            "",
        ),
        (
            "Date,Time",
            [
                "28 Oct 2023,23:00",
                "28 Oct 2023,23:05",
                "29 Oct 2023,03:10",
            ],
            utc,
        ),
        (
            "date,UT",
            ["20231028,230000", "20231028,230500", "20231029,031000"],
            "",
        ),
        (
            "year,month,day,hour,minute",
            ["2023,10,28,23,0", "2023,10,28,23,5", "2023,10,29,3,10"],
            utc,
        ),
        (
            "date,hour,minute",
            ["2023-10-28,23,0", "2023-10-28,23,5", "2023-10-29,3,10"],
            utc,
        ),
        ("mjd", ["60245.958333", "60245.961806", "60246.131944"], ""),
        (
            "time",
            ["2460246.45833333", "2460246.46180556", "2460246.63194444"],
            "",
        ),
        (
            "timestamp",
            ["1698534000000", "1698534300000", "1698549000000"],
            "",
        ),
        (
            "local time,utc",
            [
                "2023-10-29 01:00,2023-10-28 23:00",
                "2023-10-29 01:05,2023-10-28 23:05",
                "2023-10-29 04:10,2023-10-29 03:10",
            ],
            "",
        ),
        (
            "time",
            ["2023-10-29 01:00", "2023-10-29 01:05", "2023-10-29 04:10"],
            "timezone = \"Europe/Madrid\"\n",
        ),
        (
            "Time (UTC)",
            ["45227.9583333", "45227.9618056", "45228.1319444"],
            "time_format = \"spreadsheet\"\n",
        ),
        (
            "Time (UTC)",
            ["2023 301 2300", "2023 301 2305", "2023 302 0310"],
            "time_format = \"%Y %j %H%M\"\n",
        ),
    ] {
        assert_eq!(
            rows_of(with_times(header, times), settings),
            clean_rows(),
            "{header}"
        );
    }
}

#[test]
fn what_only_the_user_knows_is_asked_for() {
    let both_ways = ["05/11/2023 01:00", "05/11/2023 01:05", "05/11/2023 01:10"];
    refusal(
        with_times("time", ["2023-10-28 23:00"; 3]),
        "",
        &["line 2", "timezone"],
    );
    refusal(
        with_times("UTC", both_ways),
        "",
        &[
            "line 2",
            "5 November 2023 or 11 May 2023",
            "time_format = \"%d/%m/%Y %H:%M\"",
        ],
    );
    refusal(
        with_times(
            "UTC",
            ["28/10/2023 23:00", "10/28/2023 23:05", "29/10/2023 03:10"],
        ),
        "",
        &["line 3", "another order"],
    );
    refusal(
        with_times("time", ["45227.95", "45227.96", "45228.13"]),
        "",
        &["time_format", "mjd", "spreadsheet"],
    );
    refusal(
        with_times("UT", ["23:00:00", "23:05:00", "03:10:00"]),
        "",
        &["without a date"],
    );
    refusal(
        with_times("date,Hora", ["2023-10-28,23:00"; 3]),
        "",
        &["time of day"],
    );
    refusal(CLEAN, "timezone = \"Madrid\"\n", &["Europe/Madrid"]);
    let rows = rows_of(
        with_times("UTC", both_ways),
        "time_format = \"%m/%d/%Y %H:%M\"\n",
    );
    assert_eq!(rows[0]["time"], "2023-05-11T01:00:00Z");
}

#[test]
fn a_split_time_that_would_mislead_is_not_read_in_silence() {
    let night = with_times(
        "date,UT",
        ["2023-10-28,23:00", "2023-10-28,23:05", "2023-10-28,03:10"],
    );
    ingest(night, "").1.succeeded().said(&["passes midnight"]);
    refusal(
        with_times("Date (UTC),Local time", ["2023-10-28,23:00"; 3]),
        "",
        &["timezone"],
    );
}

#[test]
fn a_date_alone_among_stamps_is_midnight_unless_the_file_ends_there() {
    let log = "r0_m,UTC\n0.1,2023-10-28 23:50\n0.1,2023-10-28 23:55\n0.1,2023-10-29\n";
    assert_eq!(rows_of(log, "")[2]["time"], "2023-10-29T00:00:00Z");
    let cut = log.replace("10-29\n", "10-29 00:00\n0.1,2023-10-2");
    ingest(cut, "").1.succeeded().said(&["line 5", "cut short"]);
}

#[test]
fn a_late_row_settles_the_order_of_the_early_ones() {
    let log = format!(
        "UTC,r0_m\n{}13/11/2023 01:00,0.1\n",
        "12/11/2023 01:00,0.1\n".repeat(100)
    );
    assert_eq!(rows_of(log, "")[0]["time"], "2023-11-12T01:00:00Z");
}

#[test]
fn another_file_settles_the_order_only_while_it_is_there() {
    let project = project(CONDITIONS);
    project.write("logs/1.csv", "UTC,r0_m\n05/11/2023 01:00,0.1\n");
    for (other, expected) in [
        ("28/12/2023", "2023-11-05T01:00:00Z"),
        ("12/28/2023", "2023-05-11T01:00:00Z"),
    ] {
        project
            .write("logs/2.csv", format!("UTC,r0_m\n{other} 01:00,0.1\n"))
            .stage("ingest")
            .succeeded();
        assert_eq!(stored(&project)[0]["time"], expected);
    }
    fs::remove_file(project.path("logs/2.csv")).unwrap();
    project.stage("ingest").refused(&["1.csv", "time_format"]);
}

#[test]
fn the_order_of_rows_settles_the_repeated_hour() {
    // In Madrid the clocks went from 03:00 back to 02:00 at 01:00 UTC on 29 October 2023.
    let log = |clocks: &[&str]| {
        clocks
            .iter()
            .fold(String::from("time,r0_m\n"), |log, clock| {
                log + &format!("2023-10-29 {clock},0.1\n")
            })
    };
    let madrid = "timezone = \"Europe/Madrid\"\n";
    let rows = rows_of(
        log(&["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]),
        madrid,
    );
    let clocks: Vec<&str> = column(&rows, "time")
        .iter()
        .map(|time| &time[11..16])
        .collect();
    assert_eq!(
        clocks,
        ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]
    );
    ingest(log(&["00:00", "02:30", "05:00"]), madrid)
        .1
        .succeeded()
        .said(&["line 3", "came twice"]);
}
