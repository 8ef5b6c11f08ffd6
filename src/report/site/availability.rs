//! Availability month by month, and for each link and level of correction.

use super::page::thresholds;
use super::turbulence;
use super::words::{hours_name, month_axis, month_name, or_nan};
use crate::analysis::era5::Split;
use crate::analysis::site::{
    Availability, Characterisation, FEWEST_MEASURED_DAYS, Hours, LinkAvailability, Shares,
};
use crate::report::document::{Cell, Section, Table, row};
use crate::report::link::past_weak_regime;
use crate::report::plot::{Axis, Colour, Dash, Figure, Layer, Panel, Text, counted, short, text};

pub(super) fn section(site: &Characterisation) -> Section {
    let mut section = Section::new("Availability");
    let availability = &site.availability;
    let has_cloud = availability.shares.clear_sky.all.is_some();
    if has_cloud && !(site.thresholds.is_empty() && site.links.is_empty()) {
        section.paragraph(text!(
            "Availability is the clear share of the time, from ERA5, times the share of the monitor's records in \
             which the turbulence allows a link. Day and night are worked out separately, and weighted by their length. A \
             month that the monitor measured on fewer than {} days takes the turbulence of the whole campaign, so \
             that it differs from the others only by its cloud and daylight.",
            FEWEST_MEASURED_DAYS
        ));
    }
    if !site.thresholds.is_empty() && availability.months.len() > 1 {
        let criterion = text!(
            "{} at {}\u{a0}nm and {}° elevation",
            thresholds(site),
            short(site.wavelength_nm),
            short(site.elevation_deg)
        );
        if has_cloud {
            section.figure(monthly_figure(site, &criterion));
        }
        section.table(monthly_table(availability, &criterion));
    }
    for levels in site.links.chunk_by(|a, b| a.link == b.link) {
        section.table(link_table(levels));
        if has_cloud && levels[0].availability.months.len() > 1 {
            section.figure(link_figure(levels));
        }
    }
    if let Some(measured) = &site.turbulence {
        let mut details = Section::new("All percentiles");
        details.table(turbulence::at_zenith(measured));
        details.table(turbulence::at_each_elevation(site, measured));
        section.details(details);
    }
    section
}

/// Per cent, for January to December.
fn by_month(availability: &Availability, pick: fn(Shares) -> Split<Option<f64>>) -> Vec<f64> {
    let share = |month| {
        let found = availability
            .months
            .iter()
            .find(|found| found.month == month)?;
        availability.hours.of(pick(found.shares))
    };
    (1..=12).map(|month| 100.0 * or_nan(share(month))).collect()
}

/// The clear sky, drawn over `layers`.
fn monthly_panel(availability: &Availability, layers: impl IntoIterator<Item = Layer>) -> Panel {
    let label = match availability.hours {
        Hours::All => "Share of the time (%)",
        Hours::Day => "Share of the day (%)",
        Hours::Night => "Share of the night (%)",
    };
    let clear = by_month(availability, |shares| shares.clear_sky);
    let has_clear = clear.iter().any(|share| !share.is_nan());
    Panel::new(month_axis(1), Axis::linear(label).range(0.0, 100.0))
        .layers(layers)
        .layers(has_clear.then(|| {
            month_line(clear)
                .label("Clear sky")
                .colour(Colour::Black)
                .dash(Dash::Dotted)
        }))
}

fn month_line(shares: Vec<f64>) -> Layer {
    Layer::line((0..12).map(f64::from), shares).markers()
}

fn monthly_figure(site: &Characterisation, criterion: &Text) -> Figure {
    let available = Layer::bars(by_month(&site.availability, |shares| shares.available))
        .label("Available")
        .series(0);
    Figure::new(
        "site-availability",
        text!(
            "Clear sky by month, and clear sky together with {}.",
            criterion
        ),
    )
    .panel(monthly_panel(&site.availability, [available]))
}

fn share_cells(shares: Shares, hours: Hours) -> Vec<Cell> {
    [shares.clear_sky, shares.turbulence, shares.available]
        .map(|split| Cell::percent(hours.of(split)))
        .to_vec()
}

fn monthly_table(availability: &Availability, criterion: &Text) -> Table {
    let hours = availability.hours;
    let rows = availability.months.iter().map(|month| {
        let from = if month.measured {
            "this month"
        } else {
            "whole campaign"
        };
        [
            row![month_name(month.month)],
            share_cells(month.shares, hours),
            row![from],
        ]
        .concat()
    });
    let part = if hours == Hours::All {
        Text::default()
    } else {
        text!(" by {}", hours_name(hours).to_lowercase())
    };
    let headers = [
        "Month",
        "Clear sky (%)",
        "Within thresholds (%)",
        "Available (%)",
        "Turbulence of",
    ];
    Table::new(
        "site-months",
        text!("Availability{} in each month, for {}.", part, criterion),
        headers,
    )
    .rows(rows)
}

fn link_table(levels: &[LinkAvailability]) -> Table {
    let LinkAvailability {
        link,
        criterion,
        records,
        ..
    } = &levels[0];
    let rows = levels.iter().flat_map(|level| {
        let Availability {
            shares,
            hours: ranked,
            worst_month,
            ..
        } = level.availability;
        let known = Hours::EACH
            .into_iter()
            .filter(move |hours| hours.of(shares.turbulence).is_some());
        known.map(move |hours| {
            let worst = worst_month.filter(|_| hours == ranked);
            let worst = worst
                .map(|worst| row![month_name(worst.month), Cell::percent(worst.share)])
                .unwrap_or_default();
            [
                row![&level.correction, hours_name(hours)],
                share_cells(shares, hours),
                worst,
            ]
            .concat()
        })
    });
    let headers = [
        "Correction",
        "Hours",
        "Clear sky (%)",
        "Free of fades (%)",
        "Available (%)",
        "Worst month",
        "In it (%)",
    ];
    let caption = text!(
        "Availability of link {} from cloud and turbulence together, over {}. Free of fades means that {}.",
        link,
        counted(*records, "record"),
        criterion
    );
    Table::new(format!("site-link-availability-{link}"), caption, headers).rows(rows)
}

fn link_figure(levels: &[LinkAvailability]) -> Figure {
    let lines = levels.iter().enumerate().map(|(index, level)| {
        month_line(by_month(&level.availability, |shares| shares.available))
            .label(&level.correction)
            .series(index)
    });
    let link = &levels[0].link;
    let figure = Figure::new(
        format!("site-link-availability-{link}"),
        text!(
            "Availability of link {} by month, for each level of correction.",
            link
        ),
    )
    .panel(monthly_panel(&levels[0].availability, lines));
    match levels[0].doubtful_rytov_variance {
        Some(largest) => figure.warning(past_weak_regime(largest)),
        None => figure,
    }
}
