//! Stereo-SCIDAR profile files.
//!
//! Each line is the time, five integrated quantities, and then for every layer its height, Cn²dh,
//! wind speed and wind direction.

use super::record::{LayerRecord, Record, slot};
use super::stream::{Fault, RowReader};
use super::{Clock, Log, Reader, Source, fixed};
use crate::campaign::{Column, Reference};
use crate::error::Result;
use crate::physics::Quantity;
use crate::text::time::{Local, Zone};
use crate::text::{Row, Table, wrong_width};

const QUANTITIES: [Quantity; 5] = [
    Quantity::R0,
    Quantity::Seeing,
    Quantity::Tau0,
    Quantity::Theta0,
    Quantity::ScintillationIndex,
];
const LEADING_CELLS: usize = 1 + QUANTITIES.len();
const CELLS_PER_LAYER: usize = 4;
const LEAST_WIDTH: usize = LEADING_CELLS + 2 * CELLS_PER_LAYER;

pub(super) const FORMAT: Reader = Reader {
    read,
    recognises: |path| {
        fixed::recognises(path, |table| {
            ScidarLines::new(table, Clock::utc_in_first_column())
        })
    },
    wavelength_nm: Some(500.0),
    reference: Some(Reference::Zenith),
    zone: Some(Zone::UTC),
    is_raw: false,
};

fn read(source: &Source, log: &mut Log) -> Result<()> {
    let table = fixed::open(source)?;
    let reopen = || fixed::open(source);
    let lines = ScidarLines::new(
        &table,
        Clock::in_first_column(source, &table, &reopen, log)?,
    );
    let layers = (lines.width - LEADING_CELLS) / CELLS_PER_LAYER;
    log.account.layout =
        format!("no header; the time, five integrated quantities and {layers} layers");
    fixed::read(table, &lines, log)
}

struct ScidarLines {
    /// One for the whole file, because a line cut between layers looks like a lower profile.
    width: usize,
    clock: Clock,
    slots: [usize; QUANTITIES.len()],
}

impl ScidarLines {
    fn new(table: &Table, clock: Clock) -> Self {
        // Archived files leave the direction of the top layer empty, so a last empty cell may count.
        let widths = table.survey(|row| {
            let layers = row
                .filled()
                .saturating_sub(LEADING_CELLS)
                .div_ceil(CELLS_PER_LAYER);
            row.cells
                .len()
                .min(LEADING_CELLS + layers * CELLS_PER_LAYER)
        });
        let is_whole = |width: &&usize| {
            **width >= LEAST_WIDTH && (**width - LEADING_CELLS).is_multiple_of(CELLS_PER_LAYER)
        };
        let count = |width: usize| widths.iter().filter(|&&found| found == width).count();
        let width = widths
            .iter()
            .filter(is_whole)
            .copied()
            .max_by_key(|&width| (count(width), width));
        Self {
            width: width.unwrap_or(LEAST_WIDTH),
            clock,
            slots: QUANTITIES.map(|quantity| slot(Column::Value(quantity))),
        }
    }
}

impl RowReader for ScidarLines {
    fn read(&self, row: &Row, record: &mut Record) -> Result<Local, Fault> {
        if row.cells.len() < self.width || row.filled() > self.width {
            return Err(Fault::Reject(wrong_width(row, self.width)));
        }
        let time = self.clock.read(row.cells)?;
        for ((quantity, slot), &cell) in QUANTITIES.iter().zip(self.slots).zip(&row.cells[1..]) {
            record.set_slot(slot, fixed::number(cell, quantity.name())?);
        }
        record.layers.clear();
        for cells in row.cells[LEADING_CELLS..self.width].chunks_exact(CELLS_PER_LAYER) {
            let height_m = fixed::number(cells[0], "layer height")?;
            if height_m.is_nan()
                || record
                    .layers
                    .last()
                    .is_some_and(|below| below.height_m >= height_m)
            {
                return Err(Fault::Reject(format!(
                    "the layer height {} is not above the one before it",
                    cells[0].quoted()
                )));
            }
            let mut layer = LayerRecord::new(height_m, fixed::number(cells[1], "layer strength")?);
            let wind = (
                fixed::number(cells[2], "wind speed")?,
                fixed::number(cells[3], "wind direction")?,
            );
            // Two zeros mean that no wind was found in the layer, not that it was calm.
            if wind.0 != 0.0 || wind.1 > 0.0 {
                (layer.wind_speed_m_s, layer.wind_direction_deg) = wind;
            }
            record.layers.push(layer);
        }
        record.drop_empty_profile();
        Ok(time)
    }
}
