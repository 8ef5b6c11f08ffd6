//! Many nights at once: zip archives, nights without rows, and several damaged files.

use std::io::Write;

use super::containers::gzip;
use super::*;
use crate::support::zipped;

#[test]
fn bzip2_streams_may_be_joined() {
    let packed = |text: &str| {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let (first, second) = CLEAN.split_at(50);
    let bytes = [packed(first), packed(second)].concat();
    assert_eq!(rows_of(&bytes, ""), clean_rows());
    refusal(&bytes[..bytes.len() - 9], "", &["bzip2", "damaged"]);
}

#[test]
fn each_member_has_its_own_header_and_shares_the_order_of_dates() {
    let second = gzip(b"r0_cm;time (UTC)\n7;13/11/2023 01:00\n");
    let bytes = zipped(&[
        ("README", b"Logs of the autumn\n".repeat(9).as_slice()),
        ("nights/a.csv", b"time (UTC),r0_m\n05/11/2023 01:00,0.06"),
        ("nights/b.csv.gz", &second),
        ("nights/c.csv", b"time,r0_m\n"),
        ("__MACOSX/nights/._a.csv", b"\0\x05\x16\x07"),
    ]);
    let (project, ran) = ingest(bytes, "");
    let ran = ran
        .succeeded()
        .said(&["\"README\"", "no rows: \"nights/c.csv\""]);
    assert!(!ran.stderr.contains("MACOSX"));
    let rows = stored(&project);
    assert_eq!(
        column(&rows, "time"),
        ["2023-11-05T01:00:00Z", "2023-11-13T01:00:00Z"]
    );
    assert_eq!(column(&rows, "r0_m"), ["0.06", "0.07"]);
    assert_eq!(rows[0]["source_file"], "logs/log.csv/nights/a.csv");
}

#[test]
fn an_error_names_its_member() {
    let local = CLEAN.replace('Z', "");
    let bytes = zipped(&[("a.csv", CLEAN.as_bytes()), ("b.csv", local.as_bytes())]);
    refusal(&bytes, "", &["log.csv: \"b.csv\", line 2", "timezone"]);
    refusal(&bytes[..bytes.len() / 2], "", &["zip", "damaged"]);
    refusal(
        zipped(&[("inner.zip", &bytes)]),
        "",
        &["inner.zip", "zip archive"],
    );
}

#[test]
fn an_archive_that_declares_too_much_is_refused() {
    let mut bytes = zipped(&[("a.csv", CLEAN.as_bytes())]);
    // The unpacked size, in the central directory (PKWARE's APPNOTE, 4.3.12).
    let size_at = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap() + 24;
    bytes[size_at + 3] = 0x7F;
    refusal(&bytes, "", &["limit of 64 MiB"]);
}

#[test]
fn init_knows_an_archive_by_its_members() {
    let bytes = zipped(&[
        ("README", b"Read me"),
        ("a.dat", b"2020 01 31 21 00 05 0.61\n"),
    ]);
    let draft = Project::new()
        .write("nights.zip", bytes)
        .rytov(&["init", "nights.zip"])
        .succeeded();
    assert!(
        draft.stdout.contains("format = \"mkwc\""),
        "{}",
        draft.stdout
    );
}

#[test]
fn a_night_without_rows_is_warned_of() {
    let project = project(CONDITIONS);
    let nights = [
        ("empty", ""),
        ("header", "time,r0_m\n"),
        ("half-header", "time,r"),
        ("half-stamp", "time,r0_m\n2023-11"),
        ("zone-lost", "time,r0_m\n2023-11-05T01:00:00\0\0\0\0"),
        ("remark", "# dome closed\nCloud all night\n"),
        ("json", "{\"time\":\"2023-"),
    ];
    project.write("logs/good", CLEAN);
    for (name, text) in nights {
        project.write(&format!("logs/{name}"), text);
    }
    for _ in 0..2 {
        let ran = project.stage("analyse").succeeded();
        ran.said(&nights.map(|night| night.0));
    }
    assert_eq!(measurements(&project), clean_rows());
    fs::remove_file(project.path("logs/good")).unwrap();
    project
        .stage("ingest")
        .refused(&["no usable row", "half-stamp"]);
}

#[test]
fn one_run_names_every_damaged_file() {
    let project = project(CONDITIONS);
    project
        .write("logs/a.gz", &gzip(CLEAN.as_bytes())[..30])
        .write("logs/b.csv", CLEAN)
        .write("logs/c.pdf", "%PDF-1.4")
        .write("logs/d.csv", CLEAN.replace("0.0", "high"));
    project.stage("ingest").refused(&["a.gz", "c.pdf", "d.csv"]);
}
