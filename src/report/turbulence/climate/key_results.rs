//! An instrument's long-term median for the first page, with whatever undermines it.

use super::{Subject, by};
use crate::analysis::long_term::Hours;
use crate::campaign::Campaign;
use crate::report::document::{KeyResult, Topic};
use crate::report::estimate::stated;
use crate::report::plot::{Text, count, counted, percent, short, text};

/// Two instruments' medians are remarked on if they differ by this share.
const NOTABLE_DISAGREEMENT: f64 = 0.1;
/// The rows that were cut or unreadable are remarked on if they exceed this share.
const NOTABLE_LOSS: f64 = 0.1;
/// With so many calendar months, the seasonal allowance is a small part of an interval.
const AMPLE_MONTHS: usize = 9;

/// One for the night and one for the day, if they are covered; or else one that says why there is
/// none. `leading` holds every instrument's leading quantity.
pub(super) fn of(campaign: &Campaign, subject: &Subject, leading: &[Subject]) -> Vec<KeyResult> {
    let (climate, measure) = (subject.climate, subject.measure);
    let label = |hours: &'static str, days: usize| {
        text!(
            "Median {}{}{} ({}, {})",
            measure.name,
            hours,
            subject.standard(campaign),
            subject.monitor.name(),
            counted(days, "day")
        )
    };
    let of_rows = |median: f64| {
        text!(
            "The plain median of the rows is {}.",
            measure.amount(median)
        )
    };
    if climate.hours.is_none() {
        let measured = [&climate.night, &climate.day].into_iter();
        let reasons = measured
            .filter(|found| found.quartiles.days > 0)
            .flat_map(|found| &found.cautions);
        let label = label("", climate.all.quartiles.days);
        let result = KeyResult::new(Topic::Turbulence, label, "no long-term figure")
            .cautions(reasons)
            .cautions(left_out(subject))
            .cautions(subject.median_of_rows(Hours::All).map(of_rows));
        return vec![result];
    }
    let result = |hours: Hours| {
        let found = climate.of(hours);
        let value = stated(found.median()?, measure.factor, measure.unit);
        let label = label(by(Some(hours)), found.quartiles.days);
        let weighting = (subject.differing_median_of_rows(hours))
            .map(|median| text!("This is weighted by time. {}", of_rows(median)));
        let result = KeyResult::new(Topic::Turbulence, label, value)
            .cautions(&found.cautions)
            .cautions(borrowed_allowance(subject, hours))
            .cautions(left_out(subject))
            .cautions(weighting)
            .cautions(disagreement(subject, hours, leading));
        Some(result)
    };
    [Hours::Night, Hours::Day]
        .into_iter()
        .filter_map(result)
        .collect()
}

/// The seasons of the day, and of the air near the ground, follow the Sun more than the night's do.
fn borrowed_allowance(subject: &Subject, hours: Hours) -> Option<&'static str> {
    let is_unlike_night_seeing = hours == Hours::Day || !subject.quantity.has_airmass();
    let has_interval = subject.climate.of(hours).median_interval.is_some();
    (is_unlike_night_seeing && has_interval && subject.climate.months.len() < AMPLE_MONTHS).then_some(
        "The default seasonal allowance comes from night-time seeing, and may be too small here.",
    )
}

/// The rows that were past the zenith limit, or cut or unreadable.
fn left_out(subject: &Subject) -> Vec<Text> {
    let summary = &subject.monitor.found.summary;
    let (rows, limit) = (summary.rows, summary.zenith_limit);
    let mut cautions = Vec::new();
    if limit.rows_past > 0 && subject.quantity.has_airmass() {
        cautions.push(text!(
            "It leaves out the {} of {} rows that are more than {}° from zenith.",
            count(limit.rows_past as u64),
            count(rows.used as u64),
            short(limit.max_zenith_deg)
        ));
    }
    let lost = rows.rejected + summary.flagged_in_period();
    let lost_share = lost as f64 / (lost + rows.used) as f64;
    if lost_share > NOTABLE_LOSS {
        cautions.push(text!(
            "{} of the rows were cut or unreadable, and the figure is of the rest.",
            percent(lost_share)
        ));
    }
    cautions
}

/// Names the first instrument whose median of the same measure is notably different.
fn disagreement(subject: &Subject, hours: Hours, leading: &[Subject]) -> Option<Text> {
    let median = |of: &Subject| of.climate.of(hours).quartiles.median;
    let ours = median(subject)?;
    let other = leading.iter().find(|other| {
        other.measure.name == subject.measure.name
            && median(other).is_some_and(|theirs| {
                (theirs - ours).abs() > NOTABLE_DISAGREEMENT * ours.midpoint(theirs).abs()
            })
    })?;
    Some(text!(
        "It differs from that of {}, which may have measured at other times. A comparison pairs the two in time.",
        other.monitor.name()
    ))
}
