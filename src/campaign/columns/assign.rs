//! Gives each column of a file its role, from the campaign's choices and then from its name.

use std::collections::BTreeMap;

use serde::Serialize;

use super::meaning::{LayerPart, Meaning, Variable};
use super::spelling::{key, split_brackets};
use super::time_names::TimePart;
use crate::campaign::Column;
use crate::error::{Error, Result, nearest};
use crate::text::{Layout, quoted, quoted_list};

/// A format's own headers, without their units, for each of our names. The first present is read.
pub(crate) type Preferred = &'static [(&'static str, &'static [&'static str])];

/// What the campaign file says about an instrument's columns.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Choices {
    /// The file's header for each of our names.
    columns: BTreeMap<String, String>,
    ignore_columns: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    Read(Meaning),
    /// With the reason.
    Ignored(String),
}

/// How sure it is that a column is the one meant, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Elevation,
    Named,
    NamedWithUnit,
    Canonical,
    Preferred,
    Chosen,
}

/// The roles of a file's columns.
#[derive(Debug, Default)]
pub(crate) struct Assignment {
    pub(crate) roles: Vec<Role>,
    /// Whether each column is named in `[instrument.columns]`.
    pub(crate) is_chosen: Vec<bool>,
    /// The headers in `[instrument.columns]` that the file lacks.
    pub(crate) absent: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Choices {
    pub(crate) fn new(
        columns: BTreeMap<String, String>,
        ignore_columns: Vec<String>,
    ) -> Result<Self> {
        let mut taken: Vec<(&str, &str, Option<Variable>)> = Vec::new();
        for (name, header) in &columns {
            let meaning = Meaning::of(name).ok_or_else(|| unknown_name(name, header))?;
            let variable = variable_of(meaning);
            let clash = |other: &&(&str, &str, Option<Variable>)| {
                other.1 == header || (variable.is_some() && other.2 == variable)
            };
            if let Some((other, ..)) = taken.iter().find(clash) {
                return Err(Error::settings(format!(
                    "in [instrument.columns], {other} and {name} overlap"
                ))
                .with_help("give each quantity one column, and each column one meaning"));
            }
            taken.push((name, header, variable));
        }
        Ok(Self {
            columns,
            ignore_columns,
        })
    }

    pub(crate) fn headers(&self) -> impl Iterator<Item = &str> {
        self.columns.values().map(String::as_str)
    }

    /// How many of `names` mean something, which tells a header from a title.
    pub(crate) fn score(&self, names: &[String], preferred: Preferred) -> usize {
        let is_known = |name: &&String| {
            Meaning::of(name).is_some()
                || self.headers().any(|header| is_same_header(header, name))
                || preferred
                    .iter()
                    .flat_map(|(_, stems)| *stems)
                    .any(|stem| has_stem(name, stem))
        };
        names.iter().filter(is_known).count()
    }

    pub(crate) fn assign(&self, layout: &Layout, preferred: Preferred) -> Result<Assignment> {
        let names = &layout.names;
        let mut assignment = Assignment::default();
        let mut claims = recognise(names);
        for (name, stems) in preferred {
            if let Some(index) = stems
                .iter()
                .find_map(|stem| names.iter().position(|header| has_stem(header, stem)))
            {
                claims[index] = Meaning::of(name).map(|meaning| (meaning, Claim::Preferred));
            }
        }
        for (name, header) in &self.columns {
            let exact = names.iter().position(|other| other == header);
            match exact.or_else(|| names.iter().position(|other| is_same_header(header, other))) {
                Some(index) => {
                    claims[index] = Meaning::of(name).map(|meaning| (meaning, Claim::Chosen))
                }
                None => assignment.absent.push(header.clone()),
            }
        }
        let mut reasons = vec![String::from("not recognised"); names.len()];
        for (index, name) in names.iter().enumerate() {
            let unit_row = layout.units.get(index).map_or("", String::as_str);
            if self
                .ignore_columns
                .iter()
                .any(|header| is_same_header(header, name))
            {
                (claims[index], reasons[index]) = (None, "listed in ignore_columns".into());
            } else if let Some((meaning, claim)) = &mut claims[index] {
                *meaning = with_unit(*meaning, *claim, name, unit_row, &mut assignment.warnings)?;
            } else if let Some(term) = Meaning::near_miss(name) {
                reasons[index] = "its unit is not understood".into();
                let example = if term.stem == "cn2dh" {
                    "cn2dh_4000m".into()
                } else {
                    term.name(Variable::Scalar(term.column), &term.units[0])
                };
                assignment.warnings.push(format!(
                    "column {0} is ignored, because its unit is not understood; name it in [instrument.columns], as in {example} = {0}, or list it in ignore_columns",
                    quoted(name)
                ));
            }
        }
        ground_winds(&mut claims, &mut reasons);
        drop_rivals(names, &mut claims, &mut reasons)?;
        inherit_units(&mut claims);
        assignment.is_chosen = claims
            .iter()
            .map(|claim| matches!(claim, Some((_, Claim::Chosen))))
            .collect();
        let role = |(claim, reason): (Claimed, String)| {
            claim.map_or(Role::Ignored(reason), |(meaning, _)| Role::Read(meaning))
        };
        assignment.roles = claims.into_iter().zip(reasons).map(role).collect();
        Ok(assignment)
    }
}

type Claimed = Option<(Meaning, Claim)>;

fn variable_of(meaning: Meaning) -> Option<Variable> {
    if let Meaning::Measured { variable, .. } = meaning {
        Some(variable)
    } else {
        None
    }
}

fn is_same_header(wanted: &str, found: &str) -> bool {
    wanted == found || (!key(wanted).is_empty() && key(wanted) == key(found))
}

fn has_stem(header: &str, stem: &str) -> bool {
    split_brackets(header).0.trim().eq_ignore_ascii_case(stem) || {
        header.len() >= stem.len()
            && header.as_bytes()[0].eq_ignore_ascii_case(&stem.as_bytes()[0])
            && key(split_brackets(header).0) == key(stem)
    }
}

fn unknown_name(name: &str, header: &str) -> Error {
    let examples = Meaning::examples();
    let help = if Meaning::of(header).is_some()
        && !examples
            .iter()
            .any(|example| strsim::levenshtein(example, name) <= 2)
    {
        format!(
            "our name goes on the left and the file's header on the right: {header} = {}",
            quoted(name)
        )
    } else {
        format!(
            "did you mean {}?",
            nearest(name, examples.iter().map(String::as_str)).unwrap_or("r0_m")
        )
    };
    Error::settings(format!(
        "in [instrument.columns], {} is not a column that rytov knows",
        quoted(name)
    ))
    .with_help(help)
}

/// What each name means by itself.
fn recognise(names: &[String]) -> Vec<Claimed> {
    let has_azimuth = names
        .iter()
        .any(|name| ["az", "azimuth", "azdeg", "azimuthdeg"].contains(&key(name).as_str()));
    let mut has_month = false;
    let claim = |name: &String| {
        // Beside an azimuth, an altitude is an angle and no height.
        let is_elevation = has_azimuth && ["alt", "altitude"].contains(&key(name).as_str());
        let meaning = match Meaning::of(if is_elevation { "elevation" } else { name })? {
            // In "YY MM DD hh mm" the second is the minute.
            Meaning::Time(TimePart::Month) if std::mem::replace(&mut has_month, true) => {
                Meaning::Time(TimePart::Minute)
            }
            meaning => meaning,
        };
        let claim = match meaning {
            Meaning::Measured { term, .. } if term.stem == "elevation" => Claim::Elevation,
            _ if Column::from_name(&name.to_lowercase()).is_some()
                || name.eq_ignore_ascii_case("target") =>
            {
                Claim::Canonical
            }
            Meaning::Measured { unit: Some(_), .. } => Claim::NamedWithUnit,
            _ => Claim::Named,
        };
        Some((meaning, claim))
    };
    names.iter().map(claim).collect()
}

/// Settles the unit: from the campaign, else from the header, else from the row of units.
fn with_unit(
    meaning: Meaning,
    claim: Claim,
    header: &str,
    unit_row: &str,
    warnings: &mut Vec<String>,
) -> Result<Meaning> {
    let Meaning::Measured {
        variable,
        term,
        unit,
    } = meaning
    else {
        return Ok(meaning);
    };
    let bracketed = split_brackets(header)
        .1
        .filter(|_| claim >= Claim::Preferred)
        .unwrap_or("");
    let in_header = match Meaning::of(header) {
        Some(Meaning::Measured {
            unit: Some(unit), ..
        }) if term.units.contains(unit) => Some(unit),
        // The unit may end a name that is otherwise unknown, as in fried_los_cm.
        _ => term
            .unit(bracketed)
            .or_else(|| term.unit(header.rsplit_once(['_', ' '])?.1)),
    };
    let in_row = term.unit(unit_row);
    let conflict = |cause: String| {
        let example = term.name(variable, in_row.or(in_header).unwrap_or(&term.units[0]));
        Error::data(format!("column {} {cause}", quoted(header))).with_help(format!(
            "give its unit in [instrument.columns], as in {example} = {}",
            quoted(header)
        ))
    };
    let stated = in_header.or(in_row);
    if claim == Claim::Chosen
        && let Some(unit) = unit
    {
        if stated.is_some_and(|stated| stated != unit)
            && Meaning::of(header).is_none_or(|_| !header.contains('_'))
        {
            warnings.push(format!("column {} is read as {}, as the campaign says, although its header gives another unit", quoted(header), meaning.name()));
        }
        return Ok(meaning);
    }
    if in_row.is_some() && stated != in_row {
        return Err(conflict(format!(
            "has another unit under it, {}",
            quoted(unit_row)
        )));
    }
    let unknown = [bracketed, unit_row]
        .into_iter()
        .find(|text| !key(text).is_empty());
    if let (None, None, Some(text), 2..) = (unit, stated, unknown, term.units.len()) {
        return Err(conflict(format!(
            "has the unit {}, which is not understood",
            quoted(text)
        )));
    }
    Ok(Meaning::Measured {
        variable,
        term,
        unit: unit.or(stated),
    })
}

/// An error without a unit is in the unit of its value.
fn inherit_units(claims: &mut [Claimed]) {
    let units: BTreeMap<Variable, _> = claims
        .iter()
        .filter_map(|claim| match claim {
            Some((Meaning::Measured { variable, unit, .. }, _)) => Some((*variable, *unit)),
            _ => None,
        })
        .collect();
    for (meaning, _) in claims.iter_mut().flatten() {
        if let Meaning::Measured {
            variable,
            unit: unit @ None,
            ..
        } = meaning
        {
            *unit = variable
                .value_of_error()
                .and_then(|value| *units.get(&value)?);
        }
    }
}

/// A wind at a height with no layer is the weather station's.
fn ground_winds(claims: &mut [Claimed], reasons: &mut [String]) {
    let layers: Vec<Variable> = claims
        .iter()
        .flatten()
        .filter_map(|(meaning, _)| variable_of(*meaning))
        .collect();
    for (claim, reason) in claims.iter_mut().zip(reasons) {
        const TALLEST_MAST_MM: u32 = 100_000;
        if let Some((Meaning::Measured { variable, term, .. }, _)) = claim
            && let Variable::Layer { height_mm, .. } = *variable
            && !layers.contains(&Variable::Layer {
                height_mm,
                part: LayerPart::Cn2dh,
            })
        {
            match term.as_scalar().filter(|_| height_mm <= TALLEST_MAST_MM) {
                Some(scalar) => *variable = scalar,
                None => (*claim, *reason) = (None, "there is no cn2dh column at its height".into()),
            }
        }
    }
}

/// Leaves one column for each variable, and refuses to pick between equals.
fn drop_rivals(names: &[String], claims: &mut [Claimed], reasons: &mut [String]) -> Result<()> {
    let mut rivals: BTreeMap<Option<Variable>, Vec<(Claim, usize)>> = BTreeMap::new();
    for (index, claimed) in claims.iter().enumerate() {
        if let Some((meaning @ (Meaning::Measured { .. } | Meaning::Target), claim)) = *claimed {
            rivals
                .entry(variable_of(meaning))
                .or_default()
                .push((claim, index));
        }
    }
    for mut group in rivals.into_values().filter(|group| group.len() > 1) {
        group.sort_by_key(|&(claim, index)| (std::cmp::Reverse(claim), index));
        let (best, winner) = group[0];
        if group[1].0 == best
            && let Some((meaning, _)) = claims[winner]
        {
            let equals = group
                .iter()
                .filter(|(claim, _)| *claim == best)
                .map(|&(_, index)| names[index].as_str());
            return Err(Error::data(format!(
                "columns {} name the same thing",
                quoted_list(equals)
            ))
            .with_help(format!(
                "choose one in [instrument.columns], as in {} = {}",
                meaning.name(),
                quoted(&names[winner])
            )));
        }
        for &(_, index) in &group[1..] {
            (claims[index], reasons[index]) =
                (None, format!("{} is read instead", quoted(&names[winner])));
        }
    }
    Ok(())
}
