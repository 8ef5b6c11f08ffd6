//! The main data files (`.mnd`) of Scintec's scintillometers.

use super::table::{self, Dialect};
use super::{Log, Reader, Source};
use crate::campaign::instrument::Stamp;
use crate::error::{Error, Result};
use crate::text::Table;
use crate::text::time::Zone;

/// The instrument needs these to work out Cn², and logs the operator's setting if it has no sensor.
const SETTINGS: [&str; 4] = ["pressure", "temp", "temperature", "humidity"];

const DIALECT: Dialect = Dialect {
    preferred: &[("surface_cn2", &["Cn2"])],
    adapt: set_aside_settings,
    ..table::PLAIN
};

pub(super) const FORMAT: Reader = Reader {
    read,
    recognises: |path| Table::open(path, &|_| 0).is_ok_and(|table| table.is_scintec()),
    wavelength_nm: None,
    reference: None,
    zone: Some(Zone::UTC),
    is_raw: false,
};

fn read(source: &Source, log: &mut Log) -> Result<()> {
    if source.instrument.stamp != Stamp::Middle {
        return Err(Error::settings(
            "a Scintec file gives each row's interval, and its middle is taken",
        )
        .with_help(format!("remove `stamp` {}", source.in_campaign())));
    }
    table::read_dialect(source, DIALECT, log)
}

/// Renames weather that never changes, so that it is read only if the campaign asks for it.
fn set_aside_settings(source: &Source, table: &mut Table) {
    for index in 0..table.names().len() {
        let name = table.names()[index].to_lowercase();
        let mut chosen = source.instrument.choices.headers();
        if SETTINGS.contains(&name.as_str())
            && !chosen.any(|header| header.eq_ignore_ascii_case(&name))
            && table.is_constant(index)
        {
            table.layout.names[index] = format!("constant {name}");
        }
    }
}
