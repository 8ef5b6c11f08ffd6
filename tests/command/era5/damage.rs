//! Files that are cut short or damaged give an error, never a panic.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::files::{Layout, warming};
use super::grib::{mixed_edition2, warming_edition1};
use super::project;
use crate::support::zipped;

fn samples() -> [(&'static str, Vec<u8>); 5] {
    [
        ("NetCDF 3", warming(Layout::Legacy).bytes()),
        ("NetCDF 4", warming(Layout::Current).bytes()),
        ("GRIB 1", warming_edition1()),
        ("GRIB 2", mixed_edition2()),
        (
            "zip",
            zipped(&[("t2m.nc", &warming(Layout::Current).bytes())]),
        ),
    ]
}

#[test]
fn a_file_that_is_cut_short_says_what_it_holds() {
    for (_, bytes) in samples() {
        let cut = |length: usize| project(&[("cut", bytes[..length].to_vec())], "").stage("ingest");
        cut(bytes.len() - 5).refused(&["cut short", "t2m"]);
        for length in [12, 60, bytes.len() / 2 + 1] {
            cut(length).refused(&["cut short"]);
        }
    }
}

/// Packed values have no checksum, so a changed byte can also give a run that succeeds.
#[test]
fn no_mutation_makes_a_reader_panic() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1940);
    for (format, bytes) in samples() {
        let project = project(&[("damaged", Vec::new())], "");
        let mut refusals = 0;
        for round in 0..30 {
            let mut damaged = bytes.clone();
            for _ in 0..=round % 4 {
                let at = random.random_range(0..bytes.len());
                damaged[at] = [0, 0x7f, 0xff, random.random()][random.random_range(0..4)];
            }
            let ran = project.write("damaged", damaged).stage("ingest");
            assert!(
                matches!(ran.code, Some(0 | 1)) && !ran.stderr.contains("panic"),
                "{format} {round}: {}",
                ran.stderr
            );
            refusals +=
                usize::from(ran.code == Some(1) && ran.stderr.starts_with("error: damaged"));
        }
        assert!(
            refusals > 5,
            "the mutations of {format} reach too little of the reader"
        );
    }
}

#[test]
fn a_grib_message_that_has_lost_its_start_is_not_skipped() {
    let mut bytes = warming_edition1();
    let second = bytes.len() / 4;
    bytes[second..second + 20].fill(0);
    project(&[("a.grib", bytes)], "")
        .stage("ingest")
        .refused(&["damaged after 1 whole field"]);
}

#[test]
fn a_zip_that_unpacks_beyond_the_limit_is_refused_unread() {
    let mut bytes = zipped(&[("a.nc", &[0; 9])]);
    // The index gives a member's size 24 bytes into its entry: make it nearly 4 GiB.
    let entry = bytes.windows(4).position(|bytes| bytes == b"PK\x01\x02");
    bytes[entry.unwrap() + 27] = 0xf0;
    project(&[("a.zip", bytes)], "")
        .stage("ingest")
        .refused(&["limit of 64 MiB"]);
}
