//! A rerun redoes only what changed, and ends where a run from nothing would.

use std::fs;

use crate::support::{Project, SITE, instrument, minutely, wandering};

pub fn night(day: u32, rows: usize) -> String {
    minutely(
        day,
        "r0_m",
        wandering(rows).iter().map(|r0_m| format!("{r0_m:.4}")),
    )
}

pub fn campaign(more: &str) -> String {
    format!(
        "{SITE}[theme]\nformats = [\"svg\"]\n{}{more}",
        instrument("a", "zenith")
    )
}

pub fn two_nights() -> Project {
    let project = Project::new();
    project
        .write("a1.csv", night(1, 40))
        .write("a2.csv", night(2, 50))
        .write("campaign.toml", campaign(""));
    project
}

#[track_caller]
pub fn assert_equals_a_fresh_run(project: &Project) {
    let _ = fs::remove_dir_all(project.path("fresh"));
    project
        .rytov(&["run", "campaign.toml", "--out", "fresh"])
        .succeeded();
    let (mut rerun, fresh) = (project.snapshot("out"), project.snapshot("fresh"));
    rerun.retain(|name, _| !name.starts_with("set-aside/"));
    assert_eq!(
        rerun.keys().collect::<Vec<_>>(),
        fresh.keys().collect::<Vec<_>>()
    );
    for (name, bytes) in &rerun {
        assert!(*bytes == fresh[name], "{name} differs");
    }
}

#[test]
fn only_a_new_or_edited_night_is_ingested() {
    let project = two_nights();
    assert_eq!(project.stage("run").succeeded().other_warnings(), "");
    // The same content with a new modification time is no change.
    assert!(
        project
            .write("a1.csv", night(1, 40))
            .stage("run")
            .succeeded()
            .stdout
            .contains("up to date")
    );

    let said = project
        .write("a3.csv", night(3, 30))
        .stage("run")
        .succeeded()
        .stdout;
    let ingested: Vec<&str> = said
        .lines()
        .filter(|line| line.starts_with("ingest"))
        .collect();
    assert!(
        ingested.len() == 1 && ingested[0].contains("a3.csv"),
        "{said}"
    );
    assert_equals_a_fresh_run(&project);

    fs::remove_file(project.path("a2.csv")).unwrap();
    project
        .write("a1.csv", night(1, 41))
        .stage("run")
        .succeeded();
    assert_equals_a_fresh_run(&project);
}

#[test]
fn a_changed_setting_redoes_only_what_depends_on_it_and_says_why() {
    let project = two_nights();
    project.stage("run").succeeded();
    let said = project
        .write(
            "campaign.toml",
            campaign("[analysis]\nwavelength_nm = 1550\n"),
        )
        .stage("run")
        .succeeded()
        .stdout;
    assert!(
        said.contains("standardise a: [analysis] changed") && !said.contains("ingest"),
        "{said}"
    );
    assert_equals_a_fresh_run(&project);
}

#[test]
fn a_dropped_instrument_leaves_no_stale_file() {
    let project = two_nights();
    project
        .write("b.csv", night(1, 20))
        .write("campaign.toml", campaign(&instrument("b", "zenith")))
        .stage("run")
        .succeeded();
    project
        .write("campaign.toml", campaign(""))
        .stage("run")
        .succeeded();
    assert_equals_a_fresh_run(&project);
    assert!(!project.path("out/store/instrument=b").exists());
}

#[test]
fn an_early_stage_keeps_the_report_only_while_it_is_true() {
    let project = two_nights();
    project.stage("run").succeeded();
    project.stage("ingest").succeeded();
    assert!(project.path("out/index.html").exists());
    project
        .write("a3.csv", night(3, 30))
        .stage("ingest")
        .succeeded();
    assert!(!project.path("out/index.html").exists() && !project.path("out/summary.json").exists());
    project.stage("report").succeeded();
    assert_equals_a_fresh_run(&project);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let project = two_nights();
    let mut one_thread = project.command(&["run", "campaign.toml", "--out", "out"]);
    assert!(
        one_thread
            .env("RAYON_NUM_THREADS", "1")
            .env("POLARS_MAX_THREADS", "1")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_equals_a_fresh_run(&project);
}

#[test]
fn verify_names_each_difference_and_a_rerun_mends_them() {
    let project = two_nights();
    project.stage("run").succeeded();
    project.rytov(&["verify", "out"]).succeeded();
    fs::remove_file(project.path("out/index.html")).unwrap();
    project
        .write("out/summary.json", "{}")
        .write("a1.csv", night(1, 9))
        .write("a3.csv", night(3, 9));
    project.rytov(&["verify", "out"]).refused(&[
        "index.html is missing",
        "summary.json has changed",
        "a1.csv has changed",
        "a3.csv is new",
    ]);
    project.stage("run").succeeded();
    project.rytov(&["verify", "out"]).succeeded();
    assert_equals_a_fresh_run(&project);
}

#[test]
fn many_weather_logs_are_not_all_joined_unless_asked() {
    let project = Project::new();
    let mut text = SITE.to_owned();
    for name in "abcdefghi".chars() {
        let rows = (40..45).map(|humidity| format!("0.1{humidity},{humidity}"));
        project.write(
            &format!("{name}.csv"),
            minutely(1, "r0_m,humidity_percent", rows),
        );
        text += &instrument(&name.to_string(), "zenith");
    }
    let stations = |text: String| {
        let summary = project.write("campaign.toml", text).analyse();
        let joined = summary["weather"]["c"].as_object().unwrap();
        joined.keys().map(String::as_str).collect::<String>()
    };
    assert_eq!(stations(text.clone()), "c");
    assert_eq!(
        stations(text + "[analysis]\njoin_all_weather = true\n"),
        "abcdefghi"
    );
}
