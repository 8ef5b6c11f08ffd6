//! The opening page: the findings, two tables, and what limits them.

use super::words::{dates, listed, month_name, sentence, source_name};
use super::{SitePage, turbulence};
use crate::analysis::era5::{Cloud, LINK_QUANTITIES, Split};
use crate::analysis::site::{Availability, Characterisation, Hours, LinkAvailability};
use crate::physics::Quantity;
use crate::report::document::{Cell, Section};
use crate::report::link::past_weak_regime;
use crate::report::plot::{Text, counted, percent, short, text};
use crate::report::turbulence::Measure;

pub(super) fn section(&SitePage { site, cloud }: &SitePage) -> Section {
    let mut section = Section::new("Site characterisation");
    let mut findings = availability(site);
    findings.extend(links(site));
    if !findings.is_empty() {
        section.list(findings);
    }
    for caution in site
        .cautions
        .iter()
        .chain(cloud.iter().flat_map(|cloud| &cloud.cautions))
    {
        section.warning(sentence(caution));
    }
    if let Some(measured) = &site.turbulence {
        section.table(turbulence::median_and_worst_tenth(measured));
        if let Some(shares) = turbulence::shares_of_time(site, measured) {
            section.table(shares);
        }
    }
    section.list(limits(site, cloud));

    let shares = site.availability.shares;
    for (key, hours) in ["all", "day", "night"].into_iter().zip(Hours::EACH) {
        for (name, split) in [
            ("available", shares.available),
            ("clear_sky", shares.clear_sky),
        ] {
            if let Some(share) = hours.of(split) {
                section.headline(format!("site/{name}_percent/{key}"), Cell::percent(share));
            }
        }
    }
    section
}

/// `61.0% of the time (58.2% by day, 63.7% by night)`, or as much of that as is known.
fn share_of_time(shares: Split<Option<f64>>) -> Option<Text> {
    Some(
        match (
            shares.all.map(percent),
            shares.day.map(percent),
            shares.night.map(percent),
        ) {
            (Some(all), Some(day), Some(night)) => {
                text!("{} of the time ({} by day, {} by night)", all, day, night)
            }
            (Some(all), ..) => text!("{} of the time", all),
            (None, _, Some(night)) => text!("{} of the night", night),
            (None, Some(day), None) => text!("{} of the day", day),
            (None, None, None) => return None,
        },
    )
}

pub(super) fn thresholds(site: &Characterisation) -> Text {
    listed(LINK_QUANTITIES.into_iter().filter_map(|quantity| {
        let limit = site
            .thresholds
            .iter()
            .find(|(key, _)| key.ends_with(quantity.name()))?
            .1;
        let (measure, sign) = (
            Measure::of(quantity),
            if quantity == Quantity::RytovVariance {
                "≤"
            } else {
                "≥"
            },
        );
        let unit = if measure.unit.is_empty() {
            Text::default()
        } else {
            text!("\u{a0}{}", measure.unit)
        };
        Some(text!(
            "{}\u{a0}{}\u{a0}{}{}",
            measure.symbol,
            sign,
            short(measure.factor * limit),
            unit
        ))
    }))
}

fn availability(site: &Characterisation) -> Vec<Text> {
    let Availability {
        shares,
        hours,
        worst_month,
        ..
    } = &site.availability;
    let criterion = text!(
        "{}, at {}\u{a0}nm and {}° elevation",
        thresholds(site),
        short(site.wavelength_nm),
        short(site.elevation_deg)
    );
    let mut findings = Vec::new();
    let has_thresholds = !site.thresholds.is_empty();
    if has_thresholds {
        findings.extend(match share_of_time(shares.available) {
            Some(share) => Some(text!(
                "Available {}: clear sky together with {}.",
                share,
                criterion
            )),
            None => share_of_time(shares.turbulence).map(|share| {
                text!(
                    "Under clear sky, the turbulence gives {} for {}.",
                    criterion + ",",
                    share
                )
            }),
        });
    }
    findings
        .extend(share_of_time(shares.clear_sky).map(|share| text!("The sky is clear {}.", share)));
    findings.extend(worst_month.map(|worst| {
        let what = match (shares.clear_sky.all, has_thresholds) {
            (None, _) => "within the thresholds",
            (_, true) => "available",
            (_, false) => "clear",
        };
        let among = if worst.of_months < 12 {
            text!(" of the {} with data", worst.of_months)
        } else {
            Text::default()
        };
        let of = hours.of(Split {
            all: "time",
            day: "day",
            night: "night",
        });
        text!(
            "The worst month{} is {}, {} {} of the {}.",
            among,
            month_name(worst.month),
            what,
            percent(worst.share),
            of
        )
    }));
    findings
}

fn links(site: &Characterisation) -> Vec<Text> {
    let of_link = site
        .links
        .chunk_by(|a, b| a.link == b.link)
        .filter_map(|levels| {
            let Availability { shares, hours, .. } = levels[0].availability;
            let has_cloud = shares.clear_sky.all.is_some();
            let each = levels.iter().filter_map(|level| {
                let shares = level.availability.shares;
                let share = hours.of(if has_cloud {
                    shares.available
                } else {
                    shares.turbulence
                })?;
                Some(text!("{} ({})", percent(share), &level.correction))
            });
            let each = Some(listed(each)).filter(|list| !list.is_empty())?;
            let of = hours.of(Split {
                all: "time",
                day: "day",
                night: "night",
            });
            let LinkAvailability {
                link,
                criterion,
                doubtful_rytov_variance,
                ..
            } = &levels[0];
            let sky = if has_cloud {
                "the sky is clear and"
            } else {
                "under clear sky,"
            };
            let doubt =
                doubtful_rytov_variance.map(|largest| text!(" {}.", past_weak_regime(largest)));
            Some(text!(
                "Link {}: {} {} for {} of the {}.{}",
                link,
                sky,
                criterion,
                each,
                of,
                doubt.unwrap_or_default()
            ))
        });
    of_link.collect()
}

fn limits(site: &Characterisation, cloud: Option<&Cloud>) -> Vec<Text> {
    let mut limits = Vec::new();
    if let Some(turbulence) = &site.turbulence {
        let coverage = &turbulence.coverage;
        let seasons = match coverage.months.len() {
            12 => Text::default(),
            _ => text!(
                " Only {} {} measured; other seasons may differ.",
                listed(coverage.months.iter().map(|&month| month_name(month))),
                if coverage.months.len() == 1 {
                    "was"
                } else {
                    "were"
                }
            ),
        };
        limits.push(text!(
            "Turbulence: {} from {}, {}. They cover {} ({} by day, {} by night) on {}, or {} of that period.{}",
            counted(coverage.records.all, "record"),
            &turbulence.instrument,
            dates(coverage.start, coverage.end),
            counted(coverage.hours.all, "hour"),
            coverage.hours.day,
            coverage.hours.night,
            counted(coverage.days, "day"),
            percent(coverage.share_of_period),
            seasons,
        ) + match turbulence.tau0_from_era5 {
            0 => Text::default(),
            records => text!(" For {}, *τ*_{0} comes from the measured profile with ERA5's winds.", counted(records, "record")),
        });
        limits.push(
            "A stellar monitor samples only clear sky, and only weather that it can work in. Other \
             wavelengths and elevations are scaled by weak-fluctuation theory."
                .into(),
        );
    }
    if let Some(cloud) = cloud {
        let steps = if cloud.cadence_h.is_some() {
            "step"
        } else {
            "monthly mean"
        };
        let (source, period) = (source_name(cloud.source), dates(cloud.start, cloud.end));
        limits.push(text!(
            "Cloud: ERA5's {}, {} from {}.{} Cloud fraction is only a proxy for a cloud-free line of sight.",
            source,
            counted(cloud.steps, steps),
            period, cloud_seasons(cloud)
        ));
    }
    limits.push(text!(
        "Not measured: {}. This report claims conformance to no standard.",
        listed(not_measured(site, cloud.is_some()))
    ));
    if site.thresholds.is_empty() && site.turbulence.is_some() && site.cautions.is_empty() {
        limits.push(Text::plain(
            "No turbulence threshold is set, so the availability counts cloud alone. Set min_r0_m, \
             min_theta0_arcsec, min_tau0_ms or max_rytov_variance in [site_report].",
        ));
    }
    limits
}

fn cloud_seasons(cloud: &Cloud) -> Text {
    let months = cloud
        .climatology
        .months
        .iter()
        .filter(|month| month.days > 0)
        .count();
    match cloud.mean_of_calendar_months {
        None => text!(
            " They reach only {} of the 12 months, so this is not a year's figure.",
            months
        ),
        Some(mean) if (mean - cloud.mean).abs() >= 0.005 => {
            text!(
                " Some months repeat more than others; weighted alike, {} is clear.",
                percent(1.0 - mean)
            )
        }
        Some(_) => Text::default(),
    }
}

fn not_measured(site: &Characterisation, has_cloud: bool) -> Vec<Text> {
    let mut missing: Vec<Text> = Vec::new();
    match &site.turbulence {
        None => missing.push("optical turbulence of any kind".into()),
        Some(turbulence) => {
            let absent = LINK_QUANTITIES
                .into_iter()
                .filter(|q| site.not_measured.iter().any(|name| name == q.name()));
            missing.extend(absent.map(|quantity| {
                text!(
                    "{} (by {})",
                    Measure::of(quantity).symbol,
                    &turbulence.instrument
                )
            }));
            let Split { day, night, .. } = turbulence.coverage.records;
            missing.extend((day == 0).then(|| "turbulence by day".into()));
            missing.extend((night == 0).then(|| "turbulence by night".into()));
        }
    }
    missing.push(
        if has_cloud {
            "cloud over the site itself"
        } else {
            "cloud (so there is no availability)"
        }
        .into(),
    );
    missing.extend(
        [
            "the outer scale",
            "extinction by aerosols",
            "sky brightness",
        ]
        .map(Text::from),
    );
    missing
}
