//! No row may go missing unreported.

use proptest::prelude::*;

use super::{Log, dry_run};
use crate::campaign::Campaign;
use crate::error::Result;
use crate::testing::seeded;

fn read(bytes: &[u8]) -> (Log, Result<()>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log"), bytes).unwrap();
    let text = String::from(
        "name = 'rows'\nsite = { latitude_deg = 0, longitude_deg = 0, altitude_m = 0 }\n\
         [[instrument]]\nname = 'a'\nfiles = ['log']\ntimezone = 'Europe/Madrid'",
    );
    let campaign = Campaign::from_text(&text, &folder.path().join("campaign.toml")).unwrap();
    let instrument = &campaign.instruments[0];
    dry_run(&campaign, instrument, &instrument.files).remove(0)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..seeded() })]

    #[test]
    fn a_damaged_row_between_good_ones_is_used_or_rejected(damaged in "[0-9a-z][-0-9a-z:.,\" TZ]{0,30}") {
        let good = "2023-10-28T23:00:00Z,0.06\n".repeat(2);
        let (log, outcome) = read(format!("time,r0_m\n{good}{damaged}\n{good}").as_bytes());
        prop_assert_eq!(outcome, Ok(()));
        prop_assert_eq!(log.account.part.rows + log.account.rejected.len(), 5);
    }
}
