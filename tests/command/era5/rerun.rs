//! Reruns read only what is new, and `--from` and `--to` apply to ERA5.

use super::files::cloud;
use crate::support::{Project, SITE, assert_near};

const JANUARY_H: i32 = 31 * 24;

fn january() -> Project {
    let project = Project::new();
    project.write(
        "campaign.toml",
        format!("{SITE}[era5]\nfiles = [\"*.nc\"]\n"),
    );
    project.write("01.nc", cloud(0..JANUARY_H, |_| 0.25));
    project
}

#[test]
fn a_new_month_reads_only_its_file_and_equals_a_run_from_nothing() {
    let project = january();
    project.analyse();
    project.write("02.nc", cloud(JANUARY_H..JANUARY_H + 48, |_| 0.75));
    let rerun = project.stage("analyse").succeeded();
    assert!(
        rerun.stdout.contains("02.nc: new") && !rerun.stdout.contains("01.nc"),
        "{}",
        rerun.stdout
    );
    project
        .rytov(&["analyse", "campaign.toml", "--out", "fresh"])
        .succeeded();
    for output in ["summary.json", "tables/era5-surface.parquet"] {
        let [again, fresh] = ["out", "fresh"]
            .map(|folder| std::fs::read(project.path(folder).join(output)).unwrap());
        assert!(again == fresh, "{output}");
    }
    assert_near(&project.summary(), "era5/cloud/monthly/2023-02", 0.75, 0.0);
}

#[test]
fn a_period_selects_steps_without_reading_the_file_again() {
    let project = january();
    project.analyse();
    let run = |from, to| {
        project.rytov(&[
            "analyse",
            "campaign.toml",
            "--out",
            "out",
            "--from",
            from,
            "--to",
            to,
        ])
    };
    assert!(
        !run("2023-01-10", "2023-01-11")
            .succeeded()
            .stdout
            .contains("01.nc")
    );
    assert_eq!(project.summary()["era5"]["steps"], 48);
    assert_eq!(project.summary()["era5"]["end"], "2023-01-11T23:00:00Z");
    run("2024-01-01", "2024-02-01").refused(&["run from 2023-01-01 00:00 to 2023-01-31 23:00"]);
}
