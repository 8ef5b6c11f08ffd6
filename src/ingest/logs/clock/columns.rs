//! Finds the columns that hold a row's time, from their names and their first values.

use super::parts::time_of_day;
use super::{Sample, spelled};
use crate::campaign::columns::{Assignment, Meaning, Role, TimePart};
use crate::error::{Error, Result};
use crate::text::time::{Scale, TimeFormat, Zone};
use crate::text::{Cell, Layout, quoted, quoted_list};

#[derive(Clone, Debug)]
pub(super) enum TimeColumns {
    Stamp(usize),
    Number(usize, Scale),
    DateAndTime(usize, usize),
    /// A date, and then the hour, minute and second.
    DateAndParts(usize, Vec<usize>),
    /// The year, month and day, and then a time of day or the hour, minute and second.
    Parts(Vec<usize>),
}

impl TimeColumns {
    pub(super) fn indices(&self) -> Vec<usize> {
        match self {
            Self::Stamp(index) | Self::Number(index, _) => vec![*index],
            Self::DateAndTime(date, time) => vec![*date, *time],
            Self::DateAndParts(date, clock) => [&[*date], clock.as_slice()].concat(),
            Self::Parts(indices) => indices.clone(),
        }
    }
}

/// What the first values of a column look like.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Stamp {
        has_offset: bool,
    },
    /// Also stamps that are all at midnight, which is how a spreadsheet stores dates.
    Date,
    TimeOfDay,
    Number(Scale),
    Other,
}

struct Candidate {
    index: usize,
    part: TimePart,
    shape: Shape,
    zone: Option<Zone>,
    is_chosen: bool,
}

/// A column's name, with what the row under the header says of it.
pub(super) fn full_header(layout: &Layout, index: usize) -> String {
    match layout.units.get(index).filter(|unit| !unit.is_empty()) {
        Some(unit) => format!("{} ({unit})", layout.names[index]),
        None => layout.names[index].clone(),
    }
}

pub(super) fn find(
    layout: &Layout,
    assignment: &Assignment,
    sample: &Sample,
    format: Option<&TimeFormat>,
    in_campaign: &str,
) -> Result<TimeColumns> {
    let candidate = |index: usize, part: TimePart| {
        let header = full_header(layout, index);
        let part = match Meaning::of(&header) {
            Some(Meaning::Time(stated))
                if part == TimePart::Time
                    && stated != TimePart::Date
                    && stated <= TimePart::Unix =>
            {
                stated
            }
            _ => part,
        };
        let cells = sample.iter().filter_map(|row| row.get(index).copied());
        let shape = shape(cells, part, format);
        Candidate {
            index,
            part,
            shape,
            zone: Zone::in_header(&header),
            is_chosen: assignment.is_chosen[index],
        }
    };
    let roles = || assignment.roles.iter().enumerate();
    let mut named: Vec<Candidate> = roles()
        .filter_map(|(index, role)| {
            if let Role::Read(Meaning::Time(part)) = role {
                Some(candidate(index, *part))
            } else {
                None
            }
        })
        .collect();
    named.sort_by_key(|column| !column.is_chosen);
    let is_choice_kept = |option: &TimeColumns| {
        named
            .iter()
            .all(|column| !column.is_chosen || option.indices().contains(&column.index))
    };
    // A column that says its own zone needs no setting, and so cannot disagree with one.
    let has_zone =
        |option: &TimeColumns| {
            named.iter().filter(|column| option.indices().contains(&column.index)).any(|column| {
            column.zone.is_some()
                || matches!(column.shape, Shape::Stamp { has_offset: true })
                || matches!(column.shape, Shape::Number(scale) if scale != Scale::Spreadsheet)
        })
        };
    let options = options(&named, format).into_iter().filter(is_choice_kept);
    if let Some(best) =
        options.min_by_key(|option| (!has_zone(option), matches!(option, TimeColumns::Number(..))))
    {
        return Ok(best);
    }
    // An unnamed index, or a name in another language.
    let unnamed = roles()
        .filter(|(_, role)| matches!(role, Role::Ignored(_)))
        .map(|(index, _)| candidate(index, TimePart::Time));
    let stamps: Vec<Candidate> = unnamed
        .filter(|column| matches!(column.shape, Shape::Stamp { .. }))
        .collect();
    match (
        stamps.as_slice(),
        named.iter().find(|column| column.part <= TimePart::Unix),
    ) {
        ([only], first) if first.is_none_or(|column| !column.is_chosen) => {
            Ok(TimeColumns::Stamp(only.index))
        }
        (_, Some(column)) if sample.is_empty() => Ok(TimeColumns::Stamp(column.index)),
        (_, Some(column)) => Err(unusable(column, layout, sample, format, in_campaign)),
        (_, None) => Err(Error::data(format!(
            "no column holds the time; the columns are {}",
            quoted_list(layout.names.iter().map(String::as_str))
        ))
        .with_help(format!(
            "name it in [instrument.columns], as in time = {}, {in_campaign}",
            quoted(layout.names.first().map_or("", String::as_str))
        ))),
    }
}

/// Ignoring a column of AM and PM would put half the rows twelve hours out.
pub(super) fn refuse_separate_meridiem(layout: &Layout, sample: &Sample) -> Result<()> {
    let is_meridiem = |cell: &Cell| matches!(cell, Cell::Text("AM" | "PM" | "am" | "pm"));
    let holds_meridiem = |&index: &usize| {
        !sample.is_empty()
            && sample
                .iter()
                .all(|row| row.get(index).is_some_and(is_meridiem))
    };
    match (0..layout.names.len()).find(holds_meridiem) {
        Some(index) => Err(Error::data(format!(
            "column {} holds AM or PM apart from the time",
            quoted(&layout.names[index])
        ))
        .with_help(
            "save the file with a 24-hour clock, or with AM and PM in the column of the time",
        )),
        None => Ok(()),
    }
}

/// Every complete way to tell the time.
fn options(named: &[Candidate], format: Option<&TimeFormat>) -> Vec<TimeColumns> {
    let whole = || named.iter().filter(|column| column.part <= TimePart::Unix);
    let times: Vec<&Candidate> = named
        .iter()
        .filter(|column| column.shape == Shape::TimeOfDay && column.part <= TimePart::Date)
        .collect();
    // Beside two times of day, such as UT and local, a date belongs to the one of its own zone.
    let time_for = |zone: Option<Zone>| match times.as_slice() {
        [only] if zone.is_none() || only.zone.is_none_or(|own| Some(own) == zone) => {
            Some(only.index)
        }
        _ => times
            .iter()
            .find(|time| time.is_chosen || (zone.is_some() && time.zone == zone))
            .map(|time| time.index),
    };
    let of = |part: TimePart| {
        named
            .iter()
            .find(|column| column.part == part)
            .map(|column| column.index)
    };
    let clock_for = |zone: Option<Zone>| {
        let parts: Vec<usize> = [TimePart::Hour, TimePart::Minute, TimePart::Second]
            .into_iter()
            .map_while(of)
            .collect();
        time_for(zone)
            .map(|time| vec![time])
            .or((!parts.is_empty()).then_some(parts))
    };
    let mut options = Vec::new();
    for column in whole() {
        options.extend(match column.shape {
            Shape::Stamp { .. } => Some(TimeColumns::Stamp(column.index)),
            Shape::Number(scale) => Some(TimeColumns::Number(column.index, scale)),
            Shape::Date => match time_for(column.zone) {
                Some(time) => Some(TimeColumns::DateAndTime(column.index, time)),
                None => clock_for(column.zone)
                    .map(|clock| TimeColumns::DateAndParts(column.index, clock)),
            },
            Shape::TimeOfDay | Shape::Other => None,
        });
    }
    if let (true, Some(TimeFormat::Pattern(_))) = (options.is_empty(), format) {
        options.extend(match (of(TimePart::Date), of(TimePart::Time)) {
            (Some(date), Some(time)) => Some(TimeColumns::DateAndTime(date, time)),
            (date, time) => date.or(time).map(TimeColumns::Stamp),
        });
    }
    if let (Some(year), Some(month), Some(day), Some(clock)) = (
        of(TimePart::Year),
        of(TimePart::Month),
        of(TimePart::Day),
        clock_for(None),
    ) {
        options.push(TimeColumns::Parts([vec![year, month, day], clock].concat()));
    }
    options
}

/// The shape that most of the values have.
fn shape<'a>(
    cells: impl Iterator<Item = Cell<'a>>,
    part: TimePart,
    format: Option<&TimeFormat>,
) -> Shape {
    let mut shapes: Vec<Shape> = cells
        .filter(|cell| !cell.is_empty())
        .map(|cell| shape_of(cell, part, format))
        .collect();
    let stamp = shapes
        .iter()
        .copied()
        .find(|shape| matches!(shape, Shape::Stamp { .. }));
    shapes.retain(|shape| *shape != Shape::Other);
    let count = |wanted: &Shape| shapes.iter().filter(|shape| *shape == wanted).count();
    stamp
        .or_else(|| shapes.iter().copied().max_by_key(count))
        .unwrap_or(Shape::Other)
}

fn shape_of(cell: Cell, part: TimePart, format: Option<&TimeFormat>) -> Shape {
    if let Some(value) = cell.scaled(0).flatten() {
        let scale = match (part, format) {
            (TimePart::JulianDate, _) if value > 2e6 => Some(Scale::JulianDate),
            (TimePart::ModifiedJulianDate, _) => Some(Scale::ModifiedJulianDate),
            (_, Some(TimeFormat::Numeric(scale))) => Some(*scale),
            (_, Some(TimeFormat::Pattern(pattern))) if pattern.exactly(&cell.text()).is_some() => {
                None
            }
            _ => Scale::by_size(value),
        };
        if let Some(scale) = scale.filter(|scale| scale.stamp(cell).is_some()) {
            return Shape::Number(scale);
        }
    }
    match spelled(cell).filter(|spelled| spelled.has_date()) {
        // A name that says "time" over one midnight is a stamp.
        Some(date)
            if date.is_date_alone()
                && (part == TimePart::Date || date.time_of_day_us.is_none()) =>
        {
            Shape::Date
        }
        Some(stamp) => Shape::Stamp {
            has_offset: stamp.offset_s.is_some(),
        },
        None if time_of_day(cell).is_some() => Shape::TimeOfDay,
        None => Shape::Other,
    }
}

fn unusable(
    column: &Candidate,
    layout: &Layout,
    sample: &Sample,
    format: Option<&TimeFormat>,
    in_campaign: &str,
) -> Error {
    let first = sample
        .iter()
        .filter_map(|row| row.get(column.index))
        .find(|cell| !cell.is_empty());
    let is_number = first.is_some_and(|cell| cell.scaled(0).is_some());
    let (problem, fix) = match column.shape {
        Shape::Date => (
            "holds dates, and no one column gives their time of day",
            "name that column in [instrument.columns], as in time = \"UT\" or, for decimal hours, hour = \"UT\"; or give the spelling, as in time_format = \"%Y-%m-%d %H%M\"",
        ),
        Shape::TimeOfDay if !is_number => (
            "holds times of day without a date",
            "name the column of dates in [instrument.columns], as in date = \"Day\"",
        ),
        _ if format.is_some() => ("does not match time_format", "correct time_format"),
        _ if is_number => (
            "holds numbers that may count from more than one origin",
            "set time_format = \"mjd\", \"jd\", \"unix\" or \"spreadsheet\"",
        ),
        _ => (
            "does not hold dates and times in a known spelling",
            "give the spelling, as in time_format = \"%Y-%j %H:%M:%S\"",
        ),
    };
    let example = first.map_or("\"\"".into(), |cell| cell.quoted());
    Error::data(format!(
        "column {}, which begins {example}, {problem}",
        quoted(&layout.names[column.index])
    ))
    .with_help(format!("{fix}, {in_campaign}"))
}
