//! Files with typed cells: FITS, NetCDF, xls, ods and JSON Lines. `samples/write.py` makes the samples.

use super::containers::gzip;
use super::*;
use crate::support::zipped;

const FITS: &[u8] = include_bytes!("samples/log.fits");
const NETCDF: &[u8] = include_bytes!("samples/log.nc");
const XLS: &[u8] = include_bytes!("samples/log.xls");
const ODS: &[u8] = include_bytes!("samples/log.ods");

pub(super) fn replaced(bytes: &[u8], from: &str, to: &str) -> Vec<u8> {
    let at = memchr::memmem::find(bytes, from.as_bytes()).unwrap();
    [&bytes[..at], to.as_bytes(), &bytes[at + from.len()..]].concat()
}

#[test]
fn old_and_open_workbooks_give_the_clean_rows() {
    assert_eq!(rows_of(XLS, ""), clean_rows());
    assert_eq!(rows_of(ODS, ""), clean_rows());
}

#[test]
fn each_table_of_a_fits_file_gives_the_clean_rows() {
    refusal(FITS, "", &["\"BINARY\", \"ASCII\"", "sheets = "]);
    refusal(FITS, "sheets = [\"*\"]\n", &["different columns"]);
    assert_eq!(rows_of(FITS, "sheets = [\"BINARY\"]\n"), clean_rows());
    assert_eq!(rows_of(FITS, "sheets = [\"ASTROPY\"]\n"), clean_rows());
    assert_eq!(rows_of(gzip(FITS), "sheets = [\"ASCII\"]\n"), clean_rows());
}

#[test]
fn a_netcdf_profile_has_a_layer_for_each_level() {
    let rows = rows_of(NETCDF, "");
    for name in ["time", "zenith_deg", "r0_m"] {
        assert_eq!(column(&rows, name), column(&clean_rows(), name));
    }
    assert_eq!(rows[0]["layer_height_m"], "500.0 4000.0");
    assert_eq!(
        column(&rows, "layer_cn2dh"),
        ["1e-13 4e-14", "2e-13 null", "3e-13 6e-14"]
    );
    let local = rows_of(NETCDF, "timezone = \"-04:00\"\n");
    assert_eq!(local[0]["time"], "2023-10-29T03:00:00Z");
}

#[test]
fn a_typed_file_that_is_cut_short_is_an_error() {
    for (bytes, kind) in [
        (FITS, "FITS"),
        (NETCDF, "NetCDF"),
        (XLS, "xls"),
        (ODS, "ods"),
    ] {
        for length in [20, bytes.len() / 3] {
            refusal(&bytes[..length], "", &["log.csv", kind, "damaged"]);
        }
    }
}

#[test]
fn a_small_file_that_declares_too_much_is_refused() {
    let rows = replaced(
        FITS,
        "NAXIS2  =                    3",
        "NAXIS2  =        9000000000000",
    );
    refusal(rows, "", &["FITS", "cut short"]);
    let columns = replaced(
        FITS,
        "TFIELDS =                    6",
        "TFIELDS =        9000000000000",
    );
    refusal(columns, "", &["9000000000000 columns"]);
    let content = "<table:table><table:table-row table:number-rows-repeated=\"90000\">\
        <table:table-cell table:number-columns-repeated=\"1000\" office:value=\"1\"/>\
        </table:table-row></table:table>";
    let ods = zipped(&[("mimetype", b""), ("content.xml", content.as_bytes())]);
    refusal(ods, "", &["limit of 64 MiB"]);
}

#[test]
fn json_lines_may_nest_and_reorder_their_keys() {
    let log = r##"{"id":"#1","time":"2023-10-28T23:00:00Z","zenith_deg":10,"fit":{"r0":0.06}}
{"fit":{"r0":0.0691},"zenith_deg":10.68,"time":"2023-10-28T23:05:00Z","seeing":NaN}

{"time":"2023-10-29T03:10:00Z","zenith_deg":"11.5","fit":{"r0":8.64e-2},"seeing":null}"##;
    let settings = "[instrument.columns]\nr0_m = \"fit.r0\"\n";
    assert_eq!(rows_of(log, settings), clean_rows());
    assert_eq!(
        rows_of(format!("// exported\n{log}"), settings),
        clean_rows()
    );
    let (project, ran) = ingest(
        format!("{log}\n{{\"time\":\"2023-10-29T04:00:00Z\",\"fit\":{{\"r0\":0.0"),
        settings,
    );
    ran.succeeded().said(&["line 5", "cut short"]);
    assert_eq!(measurements(&project), clean_rows());
    refusal("[\n{\n\"time\": 1\n}\n]", "", &["JSON Lines"]);
}

#[test]
fn a_json_key_that_first_appears_late_is_read() {
    let padding = "x".repeat(100_000);
    let early =
        format!("{{\"time\":\"2023-10-28T23:00:00Z\",\"r0_m\":0.06,\"log\":\"{padding}\"}}\n");
    let late = "{\"time\":\"2023-10-29T00:00:00Z\",\"r0_m\":0.07,\"tau0_ms\":4}\n";
    let (project, ran) = ingest(early.repeat(12) + late, "");
    assert_eq!(ran.succeeded().stderr, "");
    let rows = stored(&project);
    assert_eq!(
        (rows.len(), &*rows[12]["tau0_ms"], &*rows[12]["source_line"]),
        (13, "4.0", "13")
    );
}

#[test]
fn init_drafts_each_as_a_log() {
    let project = Project::new();
    for (name, bytes) in [
        ("a.nc", NETCDF),
        ("b.xls", XLS),
        ("c.ods", ODS),
        ("d.fits", FITS),
    ] {
        let draft = project
            .write(name, bytes)
            .rytov(&["init", name])
            .succeeded()
            .stdout;
        assert!(draft.contains("format = \"table\""), "{draft}");
    }
}
