//! Stored rows outlive their logs, and damage to the output folder is found and mended.

use std::fs::{self, File};

use crate::reruns::{campaign, night, two_nights};
use crate::support::{Project, number};

const READ: &str = "instruments/a/rows/read";

fn with_set_aside(project: &Project) -> f64 {
    let files = campaign("").replace("\"a*.csv\"", "\"a*.csv\", \"out/set-aside/*/*.parquet\"");
    number(&project.write("campaign.toml", files).analyse(), READ)
}

#[test]
fn the_rows_of_an_archived_log_are_set_aside_and_can_be_used_again() {
    // The two nights have 40 and 50 rows.
    let project = two_nights();
    let whole = project.analyse();
    fs::remove_file(project.path("a1.csv")).unwrap();
    let ran = project.stage("analyse").succeeded();
    ran.said(&["a1.csv", "set-aside", "delete that folder"]);
    assert_eq!(number(&project.analyse(), READ), 50.0);
    project.rytov(&["verify", "out"]).succeeded();

    assert_eq!(with_set_aside(&project), 90.0);
    let median = "instruments/a/statistics/r0_m/all/median";
    assert_eq!(number(&project.summary(), median), number(&whole, median));
}

#[test]
fn a_log_may_grow_but_one_that_is_overwritten_keeps_its_rows() {
    let project = two_nights();
    project.analyse();
    project.write("a1.csv", night(1, 45)).analyse();
    assert!(!project.path("out/set-aside").exists());

    project.write("a1.csv", night(3, 7)).analyse();
    assert_eq!(with_set_aside(&project), 45.0 + 50.0 + 7.0);
}

#[test]
fn another_campaign_with_the_same_names_and_times_replaces_no_row() {
    let project = two_nights();
    project.analyse();
    let stored = project.snapshot("out/store");
    project
        .write("a1.csv", night(1, 40).replace(",0.", ",0.1"))
        .write("campaign.toml", format!("name = 'b'\n{}", campaign("")))
        .analyse();
    let kept = project.snapshot("out");
    assert!(stored.values().all(|part| kept.values().any(|k| k == part)));
}

#[test]
fn a_store_is_no_input_of_its_own_folder_nor_read_at_another_wavelength() {
    let project = two_nights();
    project.analyse();
    let from_store = campaign("").replace("a*.csv", "out/store/*/*.parquet");
    let ran = project.write("campaign.toml", &from_store).stage("analyse");
    ran.refused(&["is an output of", "--out"]);
    project
        .write("campaign.toml", from_store.replace("500", "650"))
        .rytov(&["analyse", "campaign.toml", "--out", "new"])
        .refused(&["stored with wavelength_nm 500"]);
}

#[test]
fn no_flipped_bit_in_the_cache_reaches_the_summary() {
    let project = two_nights();
    let right = project.analyse();
    for step in 1..12 {
        let mut cache = fs::read(project.path("out/.rytov/cache.cbor")).unwrap();
        let place = cache.len() * step / 12;
        cache[place] ^= 0x10;
        fs::remove_file(project.path("out/summary.json")).unwrap();
        let ran = project
            .write("out/.rytov/cache.cbor", cache)
            .stage("analyse");
        assert!(ran.succeeded().stdout.contains("reused: 0"));
        assert_eq!(project.summary(), right);
    }
}

#[test]
fn what_verify_finds_the_next_run_mends() {
    let project = two_nights();
    project.analyse();
    let whole = project.snapshot("out");
    let part = whole.keys().find(|name| name.starts_with("store")).unwrap();
    for name in [part, "summary.json", "manifest.json"] {
        // Decay changes neither a file's length nor its time.
        let path = project.path("out").join(name);
        let modified = path.metadata().unwrap().modified().unwrap();
        let mut bytes = whole[name].clone();
        bytes[0] ^= 0x01;
        fs::write(&path, bytes).unwrap();
        let file = File::options().write(true).open(&path).unwrap();
        file.set_modified(modified).unwrap();

        project.rytov(&["verify", "out"]).refused(&[name]);
        project.analyse();
        assert!(project.snapshot("out") == whole, "{name}");
    }
}

#[test]
fn a_pattern_passes_over_the_output_folder_and_explains_its_own_syntax() {
    let project = two_nights();
    let with =
        |pattern| project.write("campaign.toml", campaign("").replace("\"a*.csv\"", pattern));
    assert_eq!(with("'**/*.csv'").analyse(), project.analyse());
    project.write("logs [2023]/a.csv", night(1, 5));
    with(r"'logs\*.csv'")
        .stage("analyse")
        .refused(&["back-slash"]);
    let ran = with("'logs [2023]/*.csv'").stage("analyse");
    ran.refused(&["bracket", "logs [[]2023]/*.csv"]);
    assert_eq!(number(&with("'logs [[]2023]/*.csv'").analyse(), READ), 5.0);
}

#[cfg(target_os = "linux")]
#[test]
fn latin_1_names_and_links_in_a_circle_are_read_once() {
    use std::os::unix::ffi::OsStrExt;
    let project = two_nights();
    for (name, day) in [(b"r\xe9.csv", 3), (b"r\xe8.csv", 4)] {
        let name = std::ffi::OsStr::from_bytes(name);
        fs::write(project.path(name), night(day, 5)).unwrap();
    }
    for link in ["here", "again"] {
        std::os::unix::fs::symlink(".", project.path(link)).unwrap();
    }
    project.write("campaign.toml", campaign("").replace("a*.csv", "**/*.csv"));
    assert_eq!(number(&project.analyse(), READ), 100.0);
    project.rytov(&["verify", "out"]).succeeded();
}

#[cfg(target_os = "linux")]
#[test]
fn the_store_may_lie_on_another_disk_and_a_full_standard_output_is_an_error() {
    let project = two_nights();
    let other_disk = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir());
    let other_disk = other_disk.unwrap();
    fs::create_dir(project.path("out")).unwrap();
    std::os::unix::fs::symlink(&other_disk, project.path("out/store")).unwrap();
    project.analyse();
    fs::remove_file(project.path("a1.csv")).unwrap();
    project.analyse();
    project.rytov(&["verify", "out"]).succeeded();
    assert_eq!(with_set_aside(&project), 90.0);

    for arguments in [&["init", "a2.csv"][..], &["--help"]] {
        let mut command = project.command(arguments);
        let full = File::options().write(true).open("/dev/full").unwrap();
        let ran = crate::support::Ran::from(command.stdout(full).output().unwrap());
        ran.refused(&["standard output"]);
    }
}
