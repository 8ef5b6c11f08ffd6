//! The site's findings in words, each with what undermines it.

use super::cloud::slant_note;
use super::page::criterion;
use super::words::{listed, of_the, sentence};
use crate::analysis::era5::{Cloud, Split};
use crate::analysis::long_term::{Estimate, Hours};
use crate::analysis::site::{
    Availability, Characterisation, Coverage, LinkAvailability, WorstMonth,
};
use crate::report::document::{KeyResult, Topic};
use crate::report::estimate::stated_percent;
use crate::report::link::past_weak_regime;
use crate::report::months::month_name;
use crate::report::plot::{Text, counted, fixed, short, text};

const NO_FIGURE: &str = "no long-term figure";

/// The availability, that of each link, and the clear share.
pub(super) fn key_results(site: &Characterisation, cloud: Option<&Cloud>) -> Vec<KeyResult> {
    let links = site.links.chunk_by(|a, b| a.link == b.link);
    let of_cloud = match cloud {
        None => Some("Cloud is not counted, so this is not an availability."),
        Some(cloud) if cloud.cautions.is_empty() => None,
        Some(_) => Some("The cautions on the clear sky apply to this too."),
    };
    (within_thresholds(site).into_iter())
        .chain(links.map(link))
        .map(|result| result.cautions(of_cloud))
        .chain(cloud.and_then(|cloud| clear_sky(site, cloud)))
        .collect()
}

fn within_thresholds(site: &Characterisation) -> Option<KeyResult> {
    if site.thresholds.is_empty() {
        return None;
    }
    let Availability {
        shares,
        hours,
        cautions,
        ..
    } = &site.availability;
    let label = match shares.has_cloud() {
        true => text!("Available, with a clear sky and {}", criterion(site)),
        false => text!("Under a clear sky, {}", criterion(site)),
    };
    let value = hours
        .of(shares.headline())
        .map_or(NO_FIGURE.into(), |share| {
            text!("{} {}", stated_percent(share), of_the(*hours))
        });
    let result = KeyResult::new(Topic::Availability, label, value)
        .cautions(cautions)
        .cautions(site.cautions.iter().map(|caution| sentence(caution)))
        .cautions(
            site.turbulence
                .as_ref()
                .and_then(|found| past_zenith_limit(&found.coverage)),
        );
    Some(result)
}

fn link(levels: &[LinkAvailability]) -> KeyResult {
    let first = &levels[0];
    let hours = first.availability.hours;
    let sky = match first.availability.shares.has_cloud() {
        true => "the sky is clear and",
        false => "under a clear sky,",
    };
    let each = levels.iter().filter_map(|level| {
        let share = stated_percent(hours.of(level.availability.shares.headline())?);
        Some(text!("{} {}", &level.correction, share))
    });
    let value = each
        .reduce(|all, level| all + ", " + level)
        .map_or(NO_FIGURE.into(), |all| text!("{} {}", all, of_the(hours)));
    let too_strong = (first.too_strong > 0).then(|| {
        text!(
            "Too strong for the models, and counted as outages: {}.",
            counted(first.too_strong, "record")
        )
    });
    let past_limit = (first.past_zenith_limit > 0).then(|| {
        text!(
            "Past the zenith limit, and left out: {}.",
            counted(first.past_zenith_limit, "record")
        )
    });
    KeyResult::new(
        Topic::Link,
        text!("Link {}: {} {}", &first.link, sky, &first.criterion),
        value,
    )
    .cautions(&first.availability.cautions)
    .cautions(too_strong)
    .cautions(past_limit)
    .cautions(
        first
            .doubtful_rytov_variance
            .map(|largest| past_weak_regime(largest) + "."),
    )
}

fn clear_sky(site: &Characterisation, cloud: &Cloud) -> Option<KeyResult> {
    let share = site.availability.shares.clear_sky().all?;
    let result = KeyResult::new(
        Topic::Cloud,
        "Clear sky",
        stated_percent(share) + " of the time",
    )
    .cautions(cloud.cautions.iter().map(|caution| sentence(caution)))
    .cautions(slant_note(cloud, site.elevation_deg));
    Some(result)
}

pub(super) fn past_zenith_limit(coverage: &Coverage) -> Option<Text> {
    (coverage.past_zenith_limit > 0).then(|| {
        text!(
            "Measured more than {}° from zenith, and left out: {}.",
            short(coverage.max_zenith_deg),
            counted(coverage.past_zenith_limit, "record")
        )
    })
}

/// What the key results leave to the site's own page: day against night, and the worst month.
pub(super) fn details(site: &Characterisation) -> Vec<Text> {
    let Availability {
        shares,
        hours,
        worst_month,
        cloudiest_month,
        cautions,
        ..
    } = &site.availability;
    let has_thresholds = !site.thresholds.is_empty();
    let mut findings = Vec::new();
    if has_thresholds {
        let finding = match share_of_time(shares.headline()) {
            Some(share) if shares.has_cloud() => {
                text!(
                    "Available {}: clear sky together with {}.",
                    share,
                    criterion(site)
                )
            }
            Some(share) => text!(
                "Under clear sky, the turbulence gives {}, for {}.",
                criterion(site),
                share
            ),
            None => "The records give no availability.".into(),
        };
        findings.push(
            cautions
                .iter()
                .fold(finding, |all, caution| all + " " + caution),
        );
    }
    findings.extend(
        share_of_time(shares.clear_sky()).map(|share| text!("The sky is clear {}.", share)),
    );
    if has_thresholds {
        let what = if shares.has_cloud() {
            "available"
        } else {
            "within the thresholds"
        };
        findings.extend(worst_month.map(|worst| ranked_month("worst", worst, what, *hours)));
    }
    findings
        .extend(cloudiest_month.map(|worst| ranked_month("cloudiest", worst, "clear", Hours::All)));
    findings
}

fn ranked_month(rank: &'static str, worst: WorstMonth, what: &'static str, hours: Hours) -> Text {
    let among = match worst.of_months {
        12 => Text::default(),
        months => text!(" of the {} with enough data", months),
    };
    text!(
        "In this record the {} month{} is {}, {} {}% {}.",
        rank,
        among,
        month_name(worst.month),
        what,
        fixed(100.0 * worst.share, 0),
        of_the(hours)
    )
}

/// `61% (55 to 67) of the time, 58% (50 to 66) of the day and …`, or as much of that as is known.
fn share_of_time(shares: Split<Option<Estimate>>) -> Option<Text> {
    let each = Hours::EACH.into_iter().filter_map(|hours| {
        Some(text!(
            "{} {}",
            stated_percent(hours.of(shares)?),
            of_the(hours)
        ))
    });
    Some(listed(each)).filter(|list| !list.is_empty())
}
