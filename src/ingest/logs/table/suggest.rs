//! Suggests what an unrecognised column holds, if its header hints at it and its values fit.

use super::measured::MeasuredColumn;
use crate::campaign::columns::{Assignment, Role, Term};
use crate::ingest::logs::clock::Sample;
use crate::numeric::quantile::median;
use crate::physics::Wavelength;
use crate::text::{Layout, quoted_list};

/// For each column, the name that `[instrument.columns]` might give it.
pub(super) fn names(
    layout: &Layout,
    assignment: &Assignment,
    sample: &Sample,
    wavelength: Option<Wavelength>,
) -> Vec<Option<String>> {
    let suggest = |(index, header): (usize, &String)| {
        if !matches!(assignment.roles[index], Role::Unknown) {
            return None;
        }
        let term = Term::hinted_at(header)?;
        let typical = median(
            sample
                .iter()
                .filter_map(|cells| cells.get(index)?.scaled(0)?),
        );
        let stated = term.unit_ending(header);
        let mut units = term.units.iter().filter(|unit| match stated {
            Some(stated) => *unit == stated,
            None => !unit.is_logarithm(),
        });
        units.find_map(|unit| {
            let column = MeasuredColumn::new(
                (index, header),
                (term.scalar(), term, Some(unit)),
                &[],
                wavelength,
            );
            column
                .is_plausible(unit.to_stored(typical))
                .then(|| column.name())
        })
    };
    layout.names.iter().enumerate().map(suggest).collect()
}

/// How to name a measured column.
pub(super) fn help(layout: &Layout, suggested: &[Option<String>]) -> String {
    let Some(name) = suggested.iter().flatten().next() else {
        return "name them in [instrument.columns], with rytov's name and unit on the left (seeing_arcsec, r0_cm, surface_cn2, temperature_c, ...) and the header or its place on the right".into();
    };
    let alike = layout
        .names
        .iter()
        .zip(suggested)
        .filter(|(_, other)| other.as_ref() == Some(name));
    let headers: Vec<&str> = alike.map(|(header, _)| header.as_str()).collect();
    let one = format!(
        "name them in [instrument.columns], as in {name} = {}",
        quoted_list([headers[0]])
    );
    match headers.len() {
        1 => one,
        _ => format!("{one} or, for a mean, {name} = [{}]", quoted_list(headers)),
    }
}
