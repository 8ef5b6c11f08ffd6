//! Failures, kills, full disks and other runs leave the output whole.

use std::fs;
use std::process::Stdio;
use std::time::Instant;

use crate::reruns::{assert_equals_a_fresh_run, campaign, night, two_nights};
use crate::support::Ran;

const RUN: [&str; 4] = ["run", "campaign.toml", "--out", "out"];

#[test]
fn bad_input_stops_the_run_and_leaves_the_earlier_output() {
    let project = two_nights();
    project.stage("run").succeeded();
    let before = project.snapshot("out");
    project.write("a3.csv", night(3, 30));
    project
        .write("campaign.toml", campaign("timezon = \"UTC\"\n"))
        .stage("run")
        .refused(&["line 13", "\"timezone\""]);
    project
        .write("campaign.toml", campaign("").replace("a*.csv", "gone.csv"))
        .stage("run")
        .refused(&["gone.csv"]);
    project
        .write("campaign.toml", campaign(""))
        .write("a4.csv", "time,r0_m\n2023-11-04 22:00,0.1\n")
        .stage("run")
        .refused(&["a4.csv"]);
    assert!(project.snapshot("out") == before);
}

#[test]
fn a_kill_at_any_moment_leaves_one_whole_output() {
    let project = two_nights();
    let started = Instant::now();
    project.stage("run").succeeded();
    let whole_run = started.elapsed();
    for step in 1..=12 {
        let before = project.snapshot("out");
        project.write("a1.csv", night(1, 40 + step as usize));
        let mut child = project.command(&RUN).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole_run * step / 10);
        child.kill().unwrap();
        child.wait().unwrap();
        // Either nothing visible changed, or the new output was complete and matches its inputs.
        if project.snapshot("out") != before {
            project.rytov(&["verify", "out"]).succeeded();
        }
        project.stage("run").succeeded();
    }
    assert_equals_a_fresh_run(&project);
}

/// A limit on the size of files fails a write part-way, as a full disk does.
#[cfg(unix)]
#[test]
fn running_out_of_space_is_an_error_that_changes_nothing() {
    let project = two_nights();
    project.stage("run").succeeded();
    let before = project.snapshot("out");
    project.write("a3.csv", night(3, 600));
    for blocks in [1, 30, 60] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\"");
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_rytov")])
            .args(RUN)
            .current_dir(project.path(""));
        Ran::from(shell.output().unwrap()).refused(&["free some space"]);
        assert!(project.snapshot("out") == before);
    }
    project.stage("run").succeeded();
    assert_equals_a_fresh_run(&project);
}

#[test]
fn runs_on_one_folder_take_turns() {
    let project = two_nights();
    let start = || {
        project
            .command(&RUN)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let runs = [start(), start(), start()]
        .map(|child| Ran::from(child.wait_with_output().unwrap()).succeeded());
    assert_eq!(
        runs.iter()
            .filter(|run| run.stdout.contains("up to date"))
            .count(),
        2
    );
    assert_equals_a_fresh_run(&project);
}

#[test]
fn files_that_rytov_did_not_write_are_neither_deleted_nor_replaced() {
    let project = two_nights();
    project
        .write("out/index.html", "mine")
        .stage("run")
        .refused(&["index.html", "did not write"]);
    assert_eq!(project.read("out/index.html"), "mine");
    fs::remove_file(project.path("out/index.html")).unwrap();

    project.stage("run").succeeded();
    let mine = [
        "out/figures/notes.txt",
        "out/store/instrument=a/mine.parquet",
        "out/tables/a-statistics.csv",
    ];
    for name in mine {
        project.write(name, "mine");
    }
    project.write(
        "campaign.toml",
        campaign("").replace("name = \"a\"", "name = \"b\""),
    );
    project
        .stage("run")
        .succeeded()
        .said(&["a-statistics.csv", "edited"]);
    assert!(mine.iter().all(|name| project.read(name) == "mine"));
}

#[test]
fn a_lost_cache_costs_only_time_and_a_newer_folder_is_left_alone() {
    let project = two_nights();
    project.stage("run").succeeded();
    project
        .write("out/.rytov/cache.cbor", "rubbish")
        .write("a3.csv", night(3, 9))
        .stage("run")
        .succeeded();
    assert_equals_a_fresh_run(&project);
    let newer = project.read("out/manifest.json").replacen(
        "\"format_version\": 1",
        "\"format_version\": 99",
        1,
    );
    project
        .write("out/manifest.json", newer)
        .stage("run")
        .refused(&["version 99", "upgrade"]);
}

#[test]
fn a_campaign_s_name_cannot_leave_the_reports_folder() {
    let project = two_nights();
    project.write(
        "campaign.toml",
        format!("name = \"../x\"\n{}", campaign("")),
    );
    project.rytov(&["analyse", "campaign.toml"]).succeeded();
    assert!(
        !project.path("x").exists()
            && project
                .snapshot("reports")
                .keys()
                .any(|name| name.ends_with("/summary.json"))
    );
}
