//! The small commands, and the exit codes.

use std::fs;
use std::path::Path;

use crate::support::Project;

#[test]
fn scale_converts_between_wavelengths_and_angles() {
    // Thesis table 6.2, recomputed: 4 cm at 500 nm is 12.1 cm at 1550 nm and sec 49°.
    let command =
        "scale r0_m 0.04 --from-nm 500 --to-nm 1550 --to-zenith-deg 49 --airmass-model secant";
    let printed = Project::new()
        .rytov(&command.split(' ').collect::<Vec<_>>())
        .succeeded()
        .stdout;
    assert!(
        (printed.trim().parse::<f64>().unwrap() - 0.121).abs() < 5e-4,
        "{printed}"
    );
}

#[test]
fn bad_usage_exits_with_two() {
    let project = Project::new();
    let commands = [
        "run",
        "scale r0_m 0.1 --to-nm 1550",
        "scale r0_m 0.1 --to-zenith-deg 91",
        "run a.toml --from 2024-01-02 --to 2023-01-01",
    ];
    for command in commands {
        assert_eq!(
            project.rytov(&command.split(' ').collect::<Vec<_>>()).code,
            Some(2),
            "{command}"
        );
    }
    project
        .rytov(&["run", "absent.toml"])
        .refused(&["absent.toml"]);
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    let project = Project::new();
    assert!(
        project
            .rytov(&["completions", "bash"])
            .succeeded()
            .stdout
            .contains("--from")
    );
    assert!(
        project
            .rytov(&["man"])
            .succeeded()
            .stdout
            .contains("verify")
    );
    project.rytov(&["man", "--out", "man"]).succeeded();
    assert!(project.read("man/rytov-run.1").contains("CAMPAIGN"));
}

#[test]
fn synth_writes_the_shipped_examples_and_spares_edited_ones() {
    let project = Project::new();
    project.rytov(&["synth"]).succeeded();
    let shipped = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    // Binary files may differ in their last bits between one machine's mathematics and another's.
    for (name, bytes) in project
        .snapshot("data")
        .iter()
        .filter(|(name, _)| name.ends_with(".csv") || name.ends_with(".toml"))
    {
        assert!(
            fs::read(shipped.join(name)).unwrap() == *bytes,
            "data/{name} is stale: run `rytov synth --force`"
        );
    }
    project
        .write("data/london/campaign.toml", "edited")
        .rytov(&["synth"])
        .refused(&["campaign.toml", "--force"]);
    assert_eq!(project.read("data/london/campaign.toml"), "edited");
}

#[test]
fn schemas_are_current() {
    let project = Project::new();
    project.rytov(&["schemas"]).succeeded();
    let shipped = project.snapshot(concat!(env!("CARGO_MANIFEST_DIR"), "/schemas"));
    assert!(
        shipped == project.snapshot("schemas"),
        "schemas/ is stale: empty it and run `rytov schemas`"
    );
}
