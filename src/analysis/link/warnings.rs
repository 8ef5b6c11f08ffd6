//! The reasons to doubt a link's results.

use std::f64::consts::PI;

use super::results::{Conditions, LinkResult, Point};
use crate::campaign::link::{Link, LinkModel};
use crate::optics::link::{Correction, Weather};
use crate::physics::Regime;

/// With fewer, the turbulence changes much between the steps of a pass.
const FEWEST_PASS_STEPS: usize = 9;

pub(super) fn warnings(link: &Link, result: &LinkResult, undersampled: bool) -> Vec<String> {
    let coarse = || {
        "the pupil's points are too far apart for this r0, so the power may be more than 0.1 dB too high".to_owned()
    };
    let found = [
        past_weak_regime(link, result),
        undersampled.then(coarse),
        left_out(result),
        unresolved_margin(link, result),
        coarse_pass(link),
        near_field(link, result),
        needless_guide_star(link, result),
        weather_wavelength(link),
    ];
    found.into_iter().flatten().collect()
}

impl LinkResult {
    fn all_conditions(&self) -> impl Iterator<Item = &Conditions> {
        self.points
            .iter()
            .map(|point| &point.conditions)
            .chain([&self.main.conditions])
    }

    /// The largest Rytov variance of the link's results.
    pub(crate) fn largest_rytov_variance(&self) -> f64 {
        self.all_conditions()
            .map(|conditions| conditions.rytov_variance)
            .fold(0.0, f64::max)
    }
}

fn past_weak_regime(link: &Link, result: &LinkResult) -> Option<String> {
    let largest = result.largest_rytov_variance();
    let doubt = match Regime::of(largest) {
        _ if link.model == LinkModel::WaveOptics => return None,
        Regime::Weak => return None,
        Regime::Moderate => "loses accuracy",
        Regime::Strong => "does not hold in strong fluctuations",
    };
    let records = |point: &Point| point.records;
    let is_past = |point: &&Point| point.conditions.regime != Regime::Weak;
    let past: usize = result.points.iter().filter(is_past).map(records).sum();
    let extent = match result.points.iter().map(records).sum::<usize>() {
        // A representative lies inside its group, so some record may be stronger.
        all if all > result.points.len() => {
            format!("reaches at least {largest:.2}, and about {past} of {all} results are")
        }
        all if past < all => format!("reaches {largest:.2}, and {past} of {all} results are"),
        0 => format!("is {largest:.2},"),
        _ => format!("reaches {largest:.2}, and every result is"),
    };
    Some(format!(
        "the Rytov variance {extent} past the weak regime (0.3), where the {} model {doubt}; model = \"wave-optics\" holds there",
        link.model.key()
    ))
}

fn left_out(result: &LinkResult) -> Option<String> {
    let records = result.records?;
    let reasons = [
        (
            records.without_profile - records.too_strong,
            "no usable profile",
        ),
        (
            records.too_strong,
            "too strong, which flatters the link's own statistics but counts as an outage in its availability",
        ),
        (records.without_winds, "no ERA5 winds"),
    ];
    let found = reasons.iter().filter(|(count, _)| *count > 0);
    let reasons: Vec<String> = found
        .map(|(count, reason)| format!("{reason}: {count}"))
        .collect();
    let missing = records.without_profile + records.without_winds;
    (missing > 0).then(|| {
        format!(
            "{missing} of {} records are left out ({})",
            missing + records.usable,
            reasons.join("; ")
        )
    })
}

fn unresolved_margin(link: &Link, result: &LinkResult) -> Option<String> {
    let availability = link.power.availability;
    result.main.outcomes[0].summary.margin_db.is_none().then(|| {
        let needed = 5.0 / (1.0 - availability);
        format!("there is no margin for an availability of {availability}, which needs at least {needed:.0} draws")
    })
}

fn coarse_pass(link: &Link) -> Option<String> {
    let steps = link.pass.as_ref()?.steps.len();
    (steps < FEWEST_PASS_STEPS)
        .then(|| format!("the totals over the pass rest on only {steps} steps, and are rough"))
}

fn near_field(link: &Link, result: &LinkResult) -> Option<String> {
    let swept = link
        .sweep
        .iter()
        .flat_map(|sweep| &sweep.steps)
        .map(|(_, terminal)| terminal);
    let ends = swept.chain([&link.terminal, &link.power.satellite]);
    let radius_m = ends
        .map(|end| end.weight_radius_m().min(0.5 * end.aperture_m))
        .fold(0.0, f64::max);
    let rayleigh_km = PI * radius_m * radius_m / link.wavelength().m() / 1e3;
    let range_km = result.main.conditions.range_km?;
    // The far-field formula is then 0.5 dB too high for a Gaussian beam.
    (range_km < 3.0 * rayleigh_km).then(|| {
        format!("at {range_km:.0} km the satellite is barely in the far field (the Rayleigh range is {rayleigh_km:.0} km), so the link budget is too high")
    })
}

fn needless_guide_star(link: &Link, result: &LinkResult) -> Option<String> {
    let idle = link.corrections.contains(&Correction::LaserGuideStar)
        && result
            .all_conditions()
            .all(|conditions| conditions.point_ahead_arcsec == 0.0);
    idle.then(|| {
        "with no point-ahead, as on a downlink, a laser guide star is the same as full correction"
            .to_owned()
    })
}

fn weather_wavelength(link: &Link) -> Option<String> {
    let nm = link.wavelength().nm();
    (link.power.weather != Weather::Clear && !(1500.0..=1600.0).contains(&nm))
        .then(|| format!("the weather's loss is that at 1550 nm, not at {nm} nm"))
}
