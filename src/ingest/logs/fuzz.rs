//! Mutates a sample of each format. No mutant may panic, and no row may go missing unreported.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Log, dry_run};
use crate::campaign::Campaign;
use crate::error::Result;
use crate::testing::seeded;

const SAMPLES: &[(&str, &str)] = &[
    (
        "table",
        "time,target,ra,dec,r0_m,cn2dh_0m\n2023-10-28T23:00:00Z,\"Vega\",18:36:56,+38:47,0.06,1e-13\n2023-10-28T23:05:00Z,Vega,18:36:56,+38:47,0.07,NaN\n",
    ),
    (
        "table",
        "Title;;\nDate;Time;r0\n;;cm\n29/10/2023;02:50;6,1\n29/10/2023;02:05;6,2\nTotal;;12,3\n",
    ),
    (
        "table",
        "# mjd wind_dir pressure\n60245.95 NNE 1,013 # remark\n60245.96 10 1012\n# mjd pressure\n60245.97 1011",
    ),
    (
        "table",
        "year,month,day,hour,seeing (\"),notes\n2023,10,28,23,0.8,\"a\nb\"\n2023,10,29,0,0.9\n",
    ),
    (
        "mkwc",
        "2020 01 31 21 00 05 1e-15 2e-15 NaN 4e-15 5e-15 6e-15 0.25\n2020 01 31 21 01 35 0.3\n",
    ),
    (
        "stereo-scidar",
        "2020-07-01T22:00:00.00,0.15,0.67,5.5,2.5,4e-06,0,2e-13,3.5,120,250,1e-14,0,0,\n",
    ),
    (
        "eso-ambient",
        "\nDate time,DIMM Seeing [\"],Layer 0 Cn2 [10**(-15)m**(1/3)]\n2024-03-01T00:00:10,0.8,250\n# A maximum of 1 records",
    ),
];

const INSERTS: &[&str] = &[
    "",
    "\"",
    "\n",
    "\r",
    "\0",
    "\0\0",
    ",",
    ";",
    "\t",
    " ",
    "#",
    "-",
    ":",
    ".",
    "é",
    "\u{feff}",
    "9999999999",
    "1e999",
    "(",
    "time",
];

fn read(format: &str, bytes: &[u8]) -> (Log, Result<()>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log"), bytes).unwrap();
    let text = format!(
        "name = 'fuzz'\nsite = {{ latitude_deg = 0, longitude_deg = 0, altitude_m = 0 }}\n\
         [[instrument]]\nname = 'a'\nfiles = ['log']\nformat = '{format}'\ntimezone = 'Europe/Madrid'"
    );
    let campaign = Campaign::from_text(&text, &folder.path().join("campaign.toml")).unwrap();
    let instrument = &campaign.instruments[0];
    dry_run(&campaign, instrument, &instrument.files).remove(0)
}

#[test]
fn the_samples_are_readable() {
    for (format, text) in SAMPLES {
        assert_eq!(read(format, text.as_bytes()).1, Ok(()), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..seeded() })]

    #[test]
    fn a_mutant_gives_rows_or_an_error_that_names_its_file(
        (format, text) in select(SAMPLES),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, select(INSERTS)), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + removed).min(bytes.len()), inserted.bytes());
        }
        match read(format, &bytes) {
            (log, Ok(())) => prop_assert!(log.account.part.rows > 0),
            (_, Err(error)) => prop_assert!(error.file().is_some() && error.help().is_some(), "{error}"),
        }
    }

    #[test]
    fn a_damaged_row_between_good_ones_is_used_or_rejected(damaged in "[0-9a-z][-0-9a-z:.,\" TZ]{0,30}") {
        let good = "2023-10-28T23:00:00Z,0.06\n".repeat(2);
        let (log, outcome) = read("table", format!("time,r0_m\n{good}{damaged}\n{good}").as_bytes());
        prop_assert_eq!(outcome, Ok(()));
        prop_assert_eq!(log.account.part.rows + log.account.rejected.len(), 5);
    }
}
