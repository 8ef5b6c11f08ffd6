//! The `shimm-centroids` format: a table with one row for each spot of each frame.

use std::path::Path;

use super::measurement::Measurement;
use crate::campaign::columns::key;
use crate::campaign::reduction::RawSetup;
use crate::error::{Error, Result};
use crate::ingest::logs::{Fault, Log, Pointing, Record, Source};
use crate::optics::shack_hartmann::{Spot, SpotState};
use crate::text::{Row, RowKind, Table, quoted_list};

const NAMES: [&str; 5] = ["column", "row", "slope_x_rad", "slope_y_rad", "flux"];
/// Over 3′, which no turbulence or shake reaches. Such slopes are in pixels or arcseconds.
const MAX_SLOPE_RAD: f64 = 1e-3;
/// Rows beyond this many are counted, and not kept one by one.
const MAX_REJECTED: usize = 1000;

pub(super) fn recognises(path: &Path) -> bool {
    let score = |names: &[String]| {
        NAMES
            .iter()
            .filter(|name| position(names, name).is_some())
            .count()
    };
    Table::open(path, &score).is_ok_and(|table| score(table.names()) == NAMES.len())
}

fn position(names: &[String], name: &str) -> Option<usize> {
    names.iter().position(|header| key(header) == key(name))
}

pub(super) fn read(source: &Source, log: &mut Log) -> Result<()> {
    let setup = RawSetup::of(source.instrument, source.campaign.site.as_ref())?;
    let (mut table, pointing) = Pointing::open(source, &NAMES, log)?;
    let mut places = [0; NAMES.len()];
    for (place, name) in places.iter_mut().zip(NAMES) {
        *place = position(table.names(), name).ok_or_else(|| {
            Error::data(format!(
                "there is no column {name:?}; the columns are {}",
                quoted_list(table.names().iter().map(String::as_str))
            ))
            .with_help(format!(
                "a table of centroids has time, {}",
                NAMES.join(", ")
            ))
        })?;
    }
    let mut reducer = Reducer {
        source,
        setup: &setup,
        frame: Record::default(),
        spots: Vec::new(),
        measurement: None,
    };
    let (mut record, mut rejected, mut too_steep, mut rows) =
        (Record::default(), 0, 0usize, 0usize);
    table.visit_rows(|row| {
        if row.kind == RowKind::Comment {
            return Ok(true);
        }
        let read = pointing
            .read(row, &mut record)
            .and_then(|()| spot(row, places).map_err(|error| Fault::Reject(error.cause().into())));
        match read {
            Ok(mut spot) => {
                spot.flux_noise_variance = setup
                    .settings
                    .gain_e_per_adu
                    .map_or(0.0, |gain| spot.flux.max(0.0) / gain);
                rows += 1;
                if spot
                    .slope_rad
                    .iter()
                    .any(|slope| slope.abs() > MAX_SLOPE_RAD)
                {
                    // A logger's mark for no value, such as −999, unless it proves to be the rule.
                    too_steep += 1;
                    spot.state = SpotState::Lost;
                }
                reducer.push(&record, spot, log)?;
            }
            Err(Fault::Reject(_)) if row.is_prose() => {}
            Err(Fault::Reject(reason)) => {
                rejected += 1;
                if rejected <= MAX_REJECTED {
                    log.reject(row.line, &row.text(), reason);
                }
            }
            Err(Fault::Stop(error)) => return Err(error),
        }
        Ok(true)
    })?;
    if 2 * too_steep > rows {
        return Err(Error::data(format!(
            "most slopes are over {MAX_SLOPE_RAD} rad, which no turbulence gives"
        ))
        .with_help("give them as angles on the sky in radians, not in pixels or arcseconds"));
    }
    if rejected > MAX_REJECTED {
        log.warn(format!(
            "{rejected} rows of spots cannot be read; only the first {MAX_REJECTED} are listed"
        ));
    }
    reducer.close_frame(log)?;
    reducer.measurement.map_or(Ok(()), |measurement| {
        measurement.finish(source, &setup, log)
    })
}

fn spot(row: &Row, places: [usize; 5]) -> Result<Spot> {
    let number = |index: usize| {
        let cell = row
            .cells
            .get(places[index])
            .map(|cell| cell.number())
            .transpose();
        cell.map(|value| value.flatten().unwrap_or(f64::NAN))
            .map_err(|error| error.about(NAMES[index]))
    };
    let whole = |index: usize| match number(index)? {
        value if value.fract() == 0.0 && value.abs() < 1e6 => Ok(value as i32),
        _ => Err(Error::data(format!(
            "{} is not a whole number",
            NAMES[index]
        ))),
    };
    let flux = number(4)?;
    // Noise can take a faint spot a little below zero, but not to a mark such as −999.
    let flux = if [-99.0, -999.0, -9999.0].contains(&flux) {
        f64::NAN
    } else {
        flux
    };
    Ok(Spot::new(
        [whole(0)?, whole(1)?],
        [number(2)?, number(3)?],
        flux,
    ))
}

/// Groups consecutive rows into frames, and frames into measurements.
struct Reducer<'a> {
    source: &'a Source<'a>,
    setup: &'a RawSetup,
    /// The first row of the frame that is being read, and its spots so far.
    frame: Record,
    spots: Vec<Spot>,
    measurement: Option<Measurement>,
}

impl Reducer<'_> {
    fn push(&mut self, row: &Record, spot: Spot, log: &mut Log) -> Result<()> {
        // Stamps may be coarser than the frame rate, so a sub-aperture that comes again also ends a frame.
        if row.time_us != self.frame.time_us
            || self
                .spots
                .iter()
                .any(|seen| seen.subaperture == spot.subaperture)
            || self.spots.len() > 256
        {
            self.close_frame(log)?;
        }
        if self.spots.is_empty() {
            self.frame.clone_from(row);
        }
        self.spots.push(spot);
        Ok(())
    }

    fn close_frame(&mut self, log: &mut Log) -> Result<()> {
        if self.spots.is_empty() {
            return Ok(());
        }
        if let Some(done) = self
            .measurement
            .take_if(|measurement| !measurement.takes(&self.frame, self.setup))
        {
            done.finish(self.source, self.setup, log)?;
        }
        let measurement = self
            .measurement
            .get_or_insert_with(|| Measurement::starting_at(&self.frame));
        measurement
            .add(&self.frame, &self.spots)
            .map_err(|error| error.at_line(self.frame.line))?;
        self.spots.clear();
        Ok(())
    }
}
