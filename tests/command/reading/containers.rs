//! Encodings, gzip, workbooks and Parquet: whole, damaged, and beyond the limits.

use std::io::{Cursor, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, TimestampMillisecondArray};
use flate2::Compression;
use flate2::write::GzEncoder;
use parquet::arrow::ArrowWriter;

use super::*;

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// A workbook from the cells of each sheet. A number after `@` has a date's style.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match (text.strip_prefix('@'), text.parse::<f64>()) {
        (Some(serial), _) => format!("<c s=\"1\"><v>{serial}</v></c>"),
        (_, Ok(_)) => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let relation = |id: &str, kind: &str, target: &str| {
        format!(
            "<Relationship Id=\"{id}\" Type=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}\" Target=\"{target}\"/>"
        )
    };
    let (mut members, mut listed, mut relations) = (Vec::new(), String::new(), String::new());
    for (name, table) in sheets {
        let rows: String = table
            .lines()
            .map(|line| {
                format!(
                    "<row>{}</row>",
                    line.split(',').map(cell).collect::<String>()
                )
            })
            .collect();
        members.push((
            format!("xl/worksheets/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        listed += &format!("<sheet name=\"{name}\" r:id=\"{name}\"/>");
        relations += &relation(name, "worksheet", &format!("worksheets/{name}.xml"));
    }
    let fixed = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        (
            "_rels/.rels",
            format!(
                "<Relationships>{}</Relationships>",
                relation("w", "officeDocument", "xl/workbook.xml")
            ),
        ),
        (
            "xl/workbook.xml",
            format!("<workbook><sheets>{listed}</sheets></workbook>"),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{relations}</Relationships>"),
        ),
        (
            "xl/styles.xml",
            "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"22\"/></cellXfs></styleSheet>"
                .into(),
        ),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in fixed
        .map(|(name, xml)| (name.to_owned(), xml))
        .into_iter()
        .chain(members)
    {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Day 45227 of a spreadsheet is 28 October 2023.
const SHEET: &str = "Autumn\nDate,Time (UTC),zenith_deg,r0_m\n@45227,@0.958333333333,10,0.06\n\
                     @45227,@0.961805555556,10.68,0.0691\n@45228,@0.131944444444,11.5,0.0864";

fn parquet() -> Vec<u8> {
    let time = TimestampMillisecondArray::from(vec![
        1_698_534_000_000,
        1_698_534_300_000,
        1_698_549_000_000,
    ]);
    let columns: [(&str, ArrayRef); 3] = [
        ("time", Arc::new(time.with_timezone("+02:00"))),
        (
            "zenith_deg",
            Arc::new(Float64Array::from(vec![10.0, 10.68, 11.5])),
        ),
        (
            "r0_m",
            Arc::new(Float64Array::from(vec![0.06, 0.0691, 0.0864])),
        ),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn every_encoding_and_container_gives_the_clean_rows() {
    let titled = format!(
        "Campaña de otoño\n{}",
        CLEAN.replace("zenith_deg", "Zenith [°]")
    );
    let (first, second) = CLEAN.split_at(50);
    for bytes in [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(&format!("\u{feff}{titled}"), u16::to_le_bytes),
        utf16(&titled, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&titled).0.into(),
        encoding_rs::SHIFT_JIS
            .encode(&format!("大気ゆらぎの観測記録\n{CLEAN}"))
            .0
            .into(),
        [gzip(first.as_bytes()), gzip(second.as_bytes())].concat(),
        workbook(&[("Notes", "Read me"), ("Log", SHEET)]),
        parquet(),
    ] {
        assert_eq!(rows_of(bytes, ""), clean_rows());
    }
}

#[test]
fn a_campaign_file_is_decoded_like_a_log() {
    let (project, _) = ingest(CLEAN, "");
    let text = format!(
        "```toml\nname =\u{a0}\"Cañada\"\n{}```",
        project.read("campaign.toml")
    )
    .replace('\n', "\r");
    for bytes in [
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
    ] {
        let ran = project
            .write("campaign.toml", bytes)
            .rytov(&["check", "campaign.toml"])
            .succeeded();
        assert!(ran.stdout.contains("Cañada"), "{}", ran.stdout);
    }
}

#[test]
fn several_sheets_are_read_only_when_asked_for() {
    let bytes = workbook(&[("North", SHEET), ("South", SHEET)]);
    refusal(&bytes, "", &["\"North\", \"South\"", "sheets = "]);
    assert_eq!(rows_of(&bytes, "sheets = [\"South\"]\n"), clean_rows());
    assert_eq!(rows_of(&bytes, "sheets = [\"*\"]\n").len(), 6);
}

#[test]
fn a_damaged_container_is_an_error() {
    for (bytes, kind) in [
        (gzip(CLEAN.as_bytes()), "gzip"),
        (workbook(&[("Log", SHEET)]), "xlsx"),
        (parquet(), "Parquet"),
    ] {
        for length in [12, bytes.len() / 2, bytes.len() - 5] {
            refusal(&bytes[..length], "", &["log.csv", kind, "damaged"]);
        }
    }
    refusal(
        (0..=255).cycle().take(999).collect::<Vec<u8>>(),
        "",
        &["binary"],
    );
}

#[test]
fn the_limits_are_enforced() {
    refusal(
        format!("{CLEAN}{}\n", "1".repeat((1 << 20) + 1)),
        "",
        &["line 5", "limit of 1 MiB"],
    );
    refusal(
        format!("time,r0_m{}\n", ",x".repeat(10_000)),
        "",
        &["10002 columns", "limit is 10000"],
    );
    let comments = gzip(format!("#{}\n", " ".repeat(1 << 19)).as_bytes()).repeat(140);
    refusal(
        [gzip(CLEAN.as_bytes()), comments].concat(),
        "",
        &["unpacks to more than its limit of 64 MiB"],
    );
}
