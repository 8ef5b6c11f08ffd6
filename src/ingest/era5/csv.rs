//! Time series as text: the CDS's, with coordinates in every row, and Open-Meteo's, with its
//! place and time zone above the header and units in the column names.

use std::path::Path;

use super::extract::{Averaging, Collector, Contents, Extract, Key, Origin, PRELIMINARY_EXPVER};
use super::grid::{Place, Stencil, area, wrapped_deg};
use super::variable::{Conversion, Variable};
use super::{Reading, Target};
use crate::error::{Error, Result};
use crate::numeric::time::{DAY_S, SECOND_US};
use crate::text::time::parse_stamp;
use crate::text::{Cell, Table};

const TIME: &[&str] = &["valid_time", "time", "date"];
const LATITUDE: &[&str] = &["latitude", "lat"];
const LONGITUDE: &[&str] = &["longitude", "lon"];
const LEVEL: &[&str] = &["pressure_level", "pressurelevel", "level"];
const AS_DOWNLOADED: &str = "use the file as it was downloaded";

pub(super) fn looks_like_one(path: &Path) -> bool {
    Table::open(path, &known_names).is_ok_and(|table| position(table.names(), TIME).is_some())
}

pub(super) fn read(path: &Path, reading: Reading) -> Result<Extract> {
    read_table(path, reading.target).map_err(|error| {
        if path == reading.shown {
            return error;
        }
        // The table reader has named the unpacked copy, which the user never sees.
        let renamed = Error::data(error.cause()).with_help(error.help().unwrap_or(AS_DOWNLOADED));
        error.line().into_iter().fold(renamed, Error::at_line)
    })
}

/// `cloud_cover (%)` as its name and unit. Open-Meteo adds the model when asked for several.
fn name_and_unit(header: &str) -> (String, &str) {
    let (name, unit) = header.split_once(['(', '[']).unwrap_or((header, ""));
    let name = name.trim().to_lowercase().replace([' ', '-'], "_");
    let name = name.split("_era5").next().unwrap_or_default();
    (name.to_owned(), unit.trim().trim_end_matches([')', ']']))
}

fn position(headers: &[String], names: &[&str]) -> Option<usize> {
    let column = |name: &&str| {
        headers
            .iter()
            .position(|header| name_and_unit(header).0 == *name)
    };
    names.iter().find_map(column)
}

/// Any line that names a time is the header; Open-Meteo's first line, of coordinates, is not.
fn known_names(headers: &[String]) -> usize {
    position(headers, TIME).map_or(0, |_| headers.len())
}

/// Where Open-Meteo says that a series lies, and how far its clock is ahead of UTC.
#[derive(Clone, Copy)]
struct Station {
    id: Option<f64>,
    place: Place,
    utc_offset_s: i64,
}

fn stations(preamble: &[Vec<String>]) -> Vec<Station> {
    let Some(at) = preamble
        .iter()
        .position(|line| position(line, LATITUDE).is_some())
    else {
        return Vec::new();
    };
    let station = |line: &Vec<String>| {
        let number = |names: &[&str]| {
            Cell::Text(line.get(position(&preamble[at], names)?)?)
                .number()
                .ok()
                .flatten()
        };
        Some(Station {
            id: number(&["location_id"]),
            place: Place {
                latitude_deg: number(LATITUDE)?,
                longitude_deg: number(LONGITUDE)?,
            },
            utc_offset_s: number(&["utc_offset_seconds"]).filter(|s| s.abs() < DAY_S as f64)?
                as i64,
        })
    };
    preamble[at + 1..].iter().filter_map(station).collect()
}

struct Columns {
    time: usize,
    coordinates: Option<(usize, usize)>,
    station_id: Option<usize>,
    level: Option<usize>,
    member: Option<usize>,
    expver: Option<usize>,
    values: Vec<(usize, Variable, Conversion)>,
    stations: Vec<Station>,
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        let headers = table.names();
        let time = position(headers, TIME).ok_or_else(|| not_era5(&headers.join(", ")))?;
        let level = position(headers, LEVEL);
        let mut values = Vec::new();
        for (index, header) in headers.iter().enumerate() {
            let (name, unit) = name_and_unit(header);
            let Some(variable) = Variable::named(&name, level.is_some()) else {
                continue;
            };
            // Open-Meteo's default is km/h and ERA5's is m/s, and either looks plausible.
            let is_doubtful = unit.is_empty() && name.starts_with("wind") && name.contains("speed");
            let conversion = variable.conversion_from(unit).filter(|_| !is_doubtful);
            let conversion = conversion.ok_or_else(|| {
                Error::data(format!("the column {header:?} has no known unit"))
                    .with_help("give the unit after the name, as in \"wind_speed_10m (km/h)\"")
            })?;
            values.push((index, variable, conversion));
        }
        Ok(Self {
            time,
            coordinates: position(headers, LATITUDE).zip(position(headers, LONGITUDE)),
            station_id: position(headers, &["location_id"]),
            level,
            member: position(headers, &["number"]),
            expver: position(headers, &["expver"]),
            values,
            stations: stations(&table.preamble()),
        })
    }

    fn station(&self, cells: &[Cell]) -> Result<Station> {
        if let Some((latitude, longitude)) = self.coordinates
            && let Some(latitude_deg) = cells[latitude].number()?
            && let Some(longitude_deg) = cells[longitude].number()?
        {
            let place = Place {
                latitude_deg,
                longitude_deg,
            };
            return Ok(Station {
                id: None,
                place,
                utc_offset_s: 0,
            });
        }
        let id = number(cells, self.station_id)?;
        self.stations.iter().copied().find(|station| station.id == id).ok_or_else(|| {
            Error::data("the file does not say where, or in which time zone, this row lies").with_help(
                "keep the latitude and longitude columns of a CDS file, or the first two lines of \
                 an Open-Meteo file",
            )
        })
    }

    fn time_s(&self, cells: &[Cell], station: Station) -> Result<i64> {
        let cell = cells[self.time];
        // Unix time is UTC in any zone. Smaller numbers would be a spreadsheet's days.
        if let Ok(Some(unix_s)) = cell.number()
            && unix_s % 900.0 == 0.0
            && !(1.0..1e5).contains(&unix_s)
            && !self.stations.is_empty()
        {
            return Ok(unix_s as i64);
        }
        let stamp = parse_stamp(&cell.text(), None).map_err(|fault| {
            Error::data(format!("{} {fault}", cell.quoted()))
                .with_help("write times as 2023-11-05 18:00, or use the file as it was downloaded")
        })?;
        let offset_s = stamp.offset_s.map_or(station.utc_offset_s, i64::from);
        Ok(stamp.clock_us.div_euclid(SECOND_US) - offset_s)
    }

    fn collect(&self, cells: &[Cell], time_s: i64, collector: &mut Collector) -> Result<()> {
        let origin = Origin {
            member: number(cells, self.member)?.unwrap_or(0.0) as u16,
            preliminary: number(cells, self.expver)? == Some(PRELIMINARY_EXPVER),
            averaging: Averaging::Unstated,
        };
        let level_pa = match (self.level, number(cells, self.level)?) {
            (None, _) => None,
            (_, Some(hpa @ 0.01..=1100.0)) => Some((hpa * 100.0).round() as u32),
            _ => return Err(Error::data("the row has no pressure level in hPa")),
        };
        if collector.keeps_member(origin.member) {
            for &(index, variable, conversion) in &self.values {
                let value = cells[index]
                    .number()?
                    .map_or(f64::NAN, |v| conversion.apply(v));
                collector.put(origin, Key { level_pa, variable }, time_s, value)?;
            }
        }
        Ok(())
    }
}

fn number(cells: &[Cell], column: Option<usize>) -> Result<Option<f64>> {
    column.map_or(Ok(None), |index| cells[index].number())
}

fn not_era5(begins: &str) -> Error {
    let begins: String = begins.chars().take(120).collect();
    Error::data(format!(
        "the file is not NetCDF, GRIB, a zip of them, or a table with a time column; it holds \
         {begins:?}"
    ))
    .with_help("a download that failed often leaves an error page under the file's name")
}

/// A table of several places is read at the nearest.
fn read_table(path: &Path, target: Target) -> Result<Extract> {
    let mut table = Table::open(path, &known_names)
        .map_err(|error| error.about("not NetCDF, GRIB, a zip of them, or an ERA5 table"))
        .map_err(|error| error.with_help(AS_DOWNLOADED))?;
    let columns = Columns::of(&table)?;
    let headers = table.names().to_vec();
    let mut contents = Contents {
        names: headers.iter().cloned().collect(),
        ..Contents::default()
    };
    let mut collector = Collector::default();
    if columns.values.is_empty() {
        return collector.finish("CSV", None, contents);
    }
    let width = table.layout.width();
    let distance = |place: Place| {
        let east = wrapped_deg(place.longitude_deg - target.longitude_deg);
        east.hypot(place.latitude_deg - target.latitude_deg)
    };
    let mut nearest: Option<Place> = None;
    table.visit_rows(|row| {
        let starts_table = |cell: &Cell| TIME.contains(&&*cell.text());
        match row.kind {
            crate::text::RowKind::Comment => return Ok(true),
            // Open-Meteo puts its daily table under the hourly one.
            _ if row.cells.iter().take(2).any(starts_table) => {
                return Ok(row
                    .cells
                    .iter()
                    .map(|cell| cell.text())
                    .eq(headers.iter().map(|h| &**h)));
            }
            crate::text::RowKind::Cells if row.is_prose() => return Ok(true),
            crate::text::RowKind::Cells if row.cells.len() >= width && row.filled() <= width => {}
            _ => {
                return Err(Error::data(format!(
                    "the row is cut short or damaged; up to there the file holds {contents}"
                ))
                .with_help(super::DOWNLOAD_AGAIN));
            }
        }
        let station = columns.station(row.cells)?;
        if nearest.is_none_or(|so_far| distance(station.place) < distance(so_far)) {
            (nearest, collector) = (Some(station.place), Collector::default());
        }
        if nearest == Some(station.place) {
            let time_s = columns.time_s(row.cells, station)?;
            columns.collect(row.cells, time_s, &mut collector)?;
            contents.saw_time(time_s);
        }
        Ok(true)
    })?;
    let Some(place) = nearest else {
        let cause = format!("the file has no rows, only the header {contents}");
        return Err(Error::data(cause).with_help(super::DOWNLOAD_AGAIN));
    };
    let (latitudes, longitudes) = ([place.latitude_deg], [place.longitude_deg]);
    contents.area = Some(area(&latitudes, &longitudes));
    let place = Stencil::new(&latitudes, &longitudes, target)?.place;
    let format = if columns.stations.is_empty() {
        "CSV"
    } else {
        "Open-Meteo CSV"
    };
    collector.finish(format, Some(place), contents)
}
