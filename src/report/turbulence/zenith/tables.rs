//! The tables of a zenith study.

use super::{divergences, name};
use crate::analysis::zenith::{QuantitySummary, StudySummary};
use crate::campaign::ZenithStudy;
use crate::report::document::{Cell, Section, Table, row};
use crate::report::plot::{Text, fixed, short, significant, text};
use crate::report::turbulence::Measure;
use crate::report::turbulence::parts::period;
use crate::store::file_stem;

fn between(ends: Option<[f64; 2]>, show: impl Fn(f64) -> Text) -> Text {
    ends.map_or("–".into(), |[low, high]| {
        text!("{}\u{a0}to\u{a0}{}", show(low), show(high))
    })
}

fn power_law(found: &QuantitySummary) -> Vec<Cell> {
    row![
        Cell::count(found.n),
        between(found.zenith_range_deg, |angle| fixed(angle, 1)),
        Cell::fixed(found.exponent, 3),
        between(found.exponent_interval, |exponent| fixed(exponent, 3)),
    ]
}

/// The exponents, and the verdict on each model.
pub(super) fn add_results(section: &mut Section, settings: &ZenithStudy, summary: &StudySummary) {
    let stem = file_stem(&settings.name);
    let mut caption =
        Text::from("The exponent of the power law in airmass, fitted over all angles.");
    let mut headers = vec![
        "Quantity",
        "Points",
        "Angles (°)",
        "Exponent",
        "Interval",
        "Theory",
    ];
    let has_instrument =
        (summary.quantities.values()).any(|found| found.instrument_exponent.is_some());
    if has_instrument {
        caption = caption
            + " Theory is for a point; the instrument's is what its response expects over the same angles.";
        headers.push("Instrument");
    }
    if settings.calibration.is_some() {
        caption = caption + " The reference was first multiplied by the calibration factor.";
        headers.push("Calibration");
    }
    let mut exponents = Table::new(format!("{stem}-exponents"), caption, headers);
    let caption = "Where each model diverges, and how well it does below that angle. An interval with only a start reaches beyond the largest angle observed. The bias is the mean of measured − predicted.";
    let headers = [
        "Quantity",
        "Model",
        "Diverges at (°)",
        "Interval",
        "Points below",
        "Pearson *r*",
        "Interval",
        "Bias",
        "Interval",
    ];
    let mut models = Table::new(format!("{stem}-models"), caption, headers);

    for (&quantity, found) in &summary.quantities {
        let measure = Measure::of(quantity);
        let key = format!("zenith_studies/{stem}/{}", measure.key);
        let mut theory = row![Cell::fixed(found.theoretical_exponent, 3)];
        theory.extend(has_instrument.then(|| Cell::fixed(found.instrument_exponent, 3)));
        theory.push(Cell::fixed(found.calibration_factor, 3));
        exponents.push([row![measure.title()], power_law(found), theory].concat());
        section.headline(format!("{key}/exponent"), Cell::fixed(found.exponent, 3));
        for (&model, verdict) in &found.models {
            let (divergence, interval) =
                match (verdict.divergence_deg, verdict.divergence_interval_deg) {
                    _ if verdict.never_holds => (Cell::from("never holds"), "–".into()),
                    (None, [Some(low), _]) => {
                        (Cell::from("holds"), text!("from\u{a0}{}", fixed(low, 1)))
                    }
                    (None, _) => (Cell::from("holds"), "–".into()),
                    (angle, [Some(low), None]) => {
                        (Cell::fixed(angle, 1), text!("from\u{a0}{}", fixed(low, 1)))
                    }
                    (angle, [low, high]) => (
                        Cell::fixed(angle, 1),
                        between(low.zip(high).map(Into::into), |angle| fixed(angle, 1)),
                    ),
                };
            section.headline(
                format!("{key}/{}/divergence_deg", model.name()),
                divergence.clone(),
            );
            let bias = |bias: f64| significant(measure.factor * bias, 2);
            models.push(row![
                measure.label(),
                name(model),
                divergence,
                interval,
                Cell::count(verdict.n_below),
                Cell::fixed(verdict.pearson_r, 2),
                between(verdict.pearson_r_interval, |r| fixed(r, 2)),
                Cell::significant(verdict.bias.map(|bias| measure.factor * bias), 2),
                between(verdict.bias_interval, bias),
            ]);
        }
    }
    section.table(exponents).table(models);
}

/// The ratio in each bin of angle, and each run on its own.
pub(super) fn add_details(section: &mut Section, settings: &ZenithStudy, summary: &StudySummary) {
    let stem = file_stem(&settings.name);
    let headers = [
        "Quantity",
        "Model",
        "Angles (°)",
        "Points",
        "Median",
        "Interval",
        "*Q*_{1}",
        "*Q*_{3}",
    ];
    let mut bins = Table::new(
        format!("{stem}-bins"),
        "Measured over predicted, by zenith angle.",
        headers,
    );
    for (&quantity, found) in &summary.quantities {
        for (&model, bin) in found
            .models
            .iter()
            .flat_map(|(model, verdict)| verdict.bins.iter().map(move |bin| (model, bin)))
        {
            let [median, lower, upper] = [bin.ratio.median, bin.ratio.q1, bin.ratio.q3]
                .map(|ratio| Cell::significant(ratio, 3));
            let (angles, interval) = (
                between(Some([bin.from_deg, bin.to_deg]), short),
                between(bin.median_interval, |ratio| significant(ratio, 3)),
            );
            bins.push(row![
                Measure::of(quantity).symbol,
                name(model),
                angles,
                Cell::count(bin.ratio.n),
                median,
                interval,
                lower,
                upper
            ]);
        }
    }
    let headers = [
        "Run",
        "Quantity",
        "Points",
        "Angles (°)",
        "Exponent",
        "Interval",
        "Divergence",
    ];
    let mut runs = Table::new(
        format!("{stem}-runs"),
        "Each stretch on one star, studied on its own.",
        headers,
    );
    for (number, run) in (1..).zip(&summary.runs).filter(|_| summary.runs.len() > 1) {
        for (&quantity, found) in &run.quantities {
            let verdicts = divergences(found).or(found.insufficient.as_ref().map(Text::from));
            let title = text!("{}: {}", number, period(run.start, run.end));
            runs.push(
                [
                    row![title, Measure::of(quantity).symbol],
                    power_law(found),
                    row![verdicts.unwrap_or_default()],
                ]
                .concat(),
            );
        }
    }
    for (heading, table) in [
        ("Measured over predicted, by angle", bins),
        ("Each run", runs),
    ] {
        let mut folded = Section::new(heading);
        folded.table(table);
        section.details(folded);
    }
}
