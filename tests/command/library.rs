//! The library, as another program uses it.

use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use rytov::{Campaign, Cancel, ErrorKind, RunOptions, Stage};

use crate::reruns::{campaign, night, two_nights};
use crate::support::Project;

fn analysis(project: &Project, folder: &str) -> RunOptions {
    RunOptions::default()
        .out(project.path(folder))
        .last_stage(Stage::Analyse)
}

#[test]
fn a_campaign_from_text_gives_the_command_s_results_and_verifies() {
    let project = two_nights();
    let by_command = project.analyse();
    std::fs::remove_file(project.path("campaign.toml")).unwrap();
    let campaign = Campaign::from_toml(&campaign(""), project.path("")).unwrap();

    let outcome = campaign.run(&analysis(&project, "by-library")).unwrap();

    assert_eq!(outcome.summary().unwrap(), by_command);
    let error = outcome.table("a-standardized").unwrap_err();
    assert_eq!(error.help(), Some("did you mean \"a-standardised\"?"));
    project.rytov(&["verify", "by-library"]).succeeded();
    project
        .write("a3.csv", night(3, 9))
        .rytov(&["verify", "by-library"])
        .refused(&["a3.csv is new"]);
}

#[test]
fn the_command_reuses_what_another_program_computed() {
    let project = two_nights();
    rytov::run(project.path("campaign.toml"), &analysis(&project, "out")).unwrap();
    let rerun = project.stage("analyse").succeeded();
    assert!(rerun.stdout.contains("up to date"), "{}", rerun.stdout);
}

#[test]
fn a_run_cancelled_at_any_step_leaves_the_folder_as_it_was() {
    let project = two_nights();
    project.analyse();
    let before = project.snapshot("out");
    project.write("a3.csv", night(3, 9));
    for last_step in 1.. {
        let (cancel, steps) = (Cancel::default(), Arc::new(Mutex::new(0)));
        let options = analysis(&project, "out")
            .cancelled_by(cancel.clone())
            .on_progress(move |progress| {
                assert!(progress.done <= progress.total);
                let mut steps = steps.lock().unwrap();
                *steps += 1;
                if *steps == last_step {
                    cancel.cancel();
                }
            });
        match rytov::run(project.path("campaign.toml"), &options) {
            Err(error) => assert_eq!(error.kind(), ErrorKind::Cancelled),
            Ok(_) => {
                assert!(last_step > 4, "each of three files is a step");
                break;
            }
        }
        assert!(project.snapshot("out") == before);
    }
}

#[test]
fn a_log_is_read_in_the_units_of_the_store_with_its_warnings() {
    let project = Project::new();
    project.write(
        "[1].csv",
        "when,fried\n2023-11-05 22:00,8\n2023-11-05 22:01,cloud\n2023-11-05 22:02,12.5\n",
    );
    let read = |keys| rytov::read_log(project.path("[1].csv"), keys);

    let log = read("timezone = 'UTC'\ncolumns = { time = 'when', r0_cm = 'fried' }").unwrap();

    let r0_m = log.batches[0].column_by_name("r0_m").unwrap();
    assert_eq!(r0_m.as_primitive::<Float64Type>().values(), &[0.08, 0.125]);
    assert!(log.warnings[0].contains("line 3"), "{:?}", log.warnings);
    let error = read("timzone = 'UTC'").unwrap_err();
    assert!(error.help().unwrap().contains("\"timezone\"") && error.line().is_none());
}
