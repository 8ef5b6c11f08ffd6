//! Reads one log into memory, without a campaign or an output folder.

use std::path::Path;

use arrow_array::RecordBatch;
use toml::{Table, Value};

use crate::campaign::{Campaign, parse_toml};
use crate::error::{Error, Result};
use crate::ingest::logs::{self, Source};
use crate::pipeline::logs::store_schema;

/// The rows of a log, as the store would hold them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Log {
    /// At least one batch. Times are UTC, and values are in the units of the column names.
    pub batches: Vec<RecordBatch>,
    /// What was assumed, and which rows could not be read.
    pub warnings: Vec<String>,
}

/// Reads a log in any format that a campaign can name.
///
/// `keys` is the TOML of its `[[instrument]]` section, without `name` and `files`, and may be
/// empty. Raw Shack-Hartmann data also need a `site` among the keys.
///
/// ```
/// let log = rytov::read_log("data/london/shimm_2022-04-20.csv", r#"timezone = "UTC""#)?;
/// let r0_m = log.batches[0].column_by_name("r0_m").unwrap();
/// assert!(r0_m.len() > r0_m.null_count());
/// # Ok::<(), rytov::Error>(())
/// ```
pub fn read_log(file: impl AsRef<Path>, keys: &str) -> Result<Log> {
    let campaign = campaign_of_one_log(file.as_ref(), parse_toml(keys)?)?;
    let instrument = &campaign.instruments[0];
    let mut log = logs::Log::in_memory(&instrument.files[0].name, store_schema(instrument, false));
    let source = Source {
        path: file.as_ref(),
        campaign: &campaign,
        instrument,
        date_order: None,
    };
    source.read_into(&mut log)?;
    logs::check_headers(instrument, &[&log.account]).map_err(|error| error.in_file(&file))?;
    Ok(Log {
        warnings: logs::warnings([(&instrument.files[0], &log.account)].into_iter(), ""),
        batches: log.into_batches(),
    })
}

fn campaign_of_one_log(file: &Path, mut instrument: Table) -> Result<Campaign> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    file.metadata().map_err(|error| Error::io(file, error))?;
    let site = instrument.remove("site");
    let has_site = site.is_some();
    // Only the reduction of raw data looks at the site.
    let nowhere = toml::toml! { latitude_deg = 0 longitude_deg = 0 altitude_m = 0 };
    instrument.entry("name").or_insert("log".into());
    instrument.insert("files".into(), vec![name.as_ref()].into());
    let sections = Table::from_iter([
        ("site".into(), site.unwrap_or(nowhere.into())),
        ("instrument".into(), Value::from(vec![instrument])),
    ]);
    let folder = file.parent().unwrap_or(Path::new(""));
    let campaign = Campaign::given(&sections.to_string(), folder).map_err(Error::without_place)?;
    if logs::reader(campaign.instruments[0].format).is_raw && !has_site {
        return Err(Error::settings("the reduction of raw data needs a site").with_help(
            "add site = { latitude_deg = ..., longitude_deg = ..., altitude_m = ... } to the keys",
        ));
    }
    Ok(campaign)
}
