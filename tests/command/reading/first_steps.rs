//! `rytov init` and `rytov check`.

use super::*;

#[test]
fn a_draft_runs_once_its_todo_lines_are_filled_in() {
    let project = Project::new();
    let nights = ["20231028", "20231029", "20231030", "20231031"]
        .map(|night| format!("logs/shimm_{night}.csv"));
    for night in &nights {
        project.write(night, CLEAN.replace('Z', "").replace("zenith_deg", "dome"));
    }
    project.write("20200201.dimm.dat", "2020 01 31 21 00 05 0.61\n");
    project.write("weather.csv", "UTC,Humidity (%)\n2023-10-28 23:00,40\n");
    let files = nights
        .iter()
        .map(String::as_str)
        .chain(["20200201.dimm.dat", "weather.csv"]);
    let args: Vec<&str> = ["init", "--out", "campaign.toml"]
        .into_iter()
        .chain(files)
        .collect();
    project.rytov(&args).succeeded();

    let draft = project.read("campaign.toml");
    for expected in [
        "files = [\"logs/shimm_*.csv\"]",
        "format = \"mkwc\"",
        "# r0_m = \"r0_m\"",
        "\"dome\"    # ignored",
    ] {
        assert!(draft.contains(expected), "{expected} is not in {draft}");
    }
    project
        .rytov(&["check", "campaign.toml"])
        .refused(&["latitude_deg"]);

    let mut answers = ["41", "2", "115", "\"UTC\"", "500", "\"zenith\""].into_iter();
    let fill = |line: &str| match line
        .strip_prefix("# ")
        .and_then(|line| line.split_once(" = "))
    {
        Some((key, _)) if line.contains("TODO") => format!("{key} = {}\n", answers.next().unwrap()),
        _ => format!("{line}\n"),
    };
    let filled: String = draft.lines().map(fill).collect();
    assert_eq!(answers.next(), None);
    project
        .write("campaign.toml", &filled)
        .stage("ingest")
        .succeeded();

    assert_eq!(project.rytov(&args).code, Some(2));
    assert_eq!(project.read("campaign.toml"), filled);
}

#[test]
fn check_shows_the_columns_and_the_first_rows_and_writes_nothing() {
    let project = project(CONDITIONS);
    project.write(
        "logs/log.csv",
        "Time (UTC);r0 (cm);Dome\n28/10/2023 23:00;6,91;open\n",
    );
    let ran = project.rytov(&["check", "campaign.toml"]).succeeded();
    let said = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        "semicolons",
        "day first, in UTC",
        "r0 (cm) r0_cm",
        "Dome ignored",
        "2 2023-10-28T23:00:00Z 0.0691",
    ] {
        assert!(
            said.contains(expected),
            "{expected} is not in {}",
            ran.stdout
        );
    }
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 2);
}
