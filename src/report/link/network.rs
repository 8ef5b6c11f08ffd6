//! The usable minutes of several sites, and of the best networks of them.

use super::passes::{qualifier, usable, usable_cells, usable_headers};
use super::{prose, styled};
use crate::analysis::link::{Choice, PassesComparison, UsableMinutes};
use crate::analysis::long_term::Hours;
use crate::optics::link::Correction;
use crate::report::document::{Cell, Section, Table, row};
use crate::report::estimate::stated;
use crate::report::plot::{Axis, Dash, Figure, Layer, Panel, Text, text};
use crate::store::file_stem;

pub(crate) fn passes_section(comparison: &PassesComparison) -> Section {
    let mut section = Section::new(text!("Usable minutes a day: {}", &comparison.link));
    for caution in &comparison.cautions {
        section.warning(prose::sentence(caution));
    }
    section.table(sites_table(comparison));
    if let Some(words) = too_close(comparison) {
        section.paragraph(words);
    }
    if !comparison.networks.is_empty() {
        section.paragraph(
            "In a network the satellite works with one site at a time: of those that are in view and clear, the one with \
             the fewest fades. No moment counts twice. Cloud is taken at the same moments at every site, in the years \
             that they share, and a hand-over takes no time.",
        );
        if !comparison.exhaustive {
            section.paragraph("There are too many sites to try every choice, so each adds one site to the one before.");
        }
        section
            .table(networks_table(comparison))
            .figure(networks_figure(comparison));
    }
    section
}

/// For the terminal: the best networks at the level of correction that gives the most.
pub(crate) fn network_lines(comparison: &PassesComparison) -> Vec<String> {
    let most = |choices: &[Choice]| {
        choices
            .last()
            .and_then(|all| all.usable.usable_minutes_per_day)
            .unwrap_or(0.0)
    };
    let Some((correction, choices)) = comparison
        .networks
        .iter()
        .max_by(|a, b| most(a.1).total_cmp(&most(b.1)))
    else {
        return Vec::new();
    };
    let line = |choice: &Choice| {
        let minutes = stated(choice.usable.minutes()?, 1.0, "min")
            .to_string()
            .replace('\u{a0}', " ");
        Some(format!("  {minutes}: {}", choice.sites.join(", ")))
    };
    let heading = format!(
        "usable time a day with the best networks, link {:?} ({}):",
        comparison.link,
        correction.label()
    );
    std::iter::once(heading)
        .chain(choices.iter().filter_map(line))
        .collect()
}

fn name(kind: &str, comparison: &PassesComparison) -> String {
    format!("passes-{kind}-{}", file_stem(&comparison.link))
}

fn has_rate(comparison: &PassesComparison) -> bool {
    let mut levels = comparison
        .sites
        .iter()
        .flat_map(|site| site.passes.corrections.values());
    levels.any(|usable| {
        Hours::EACH
            .iter()
            .any(|&hours| usable.of(hours).gigabytes_per_day.is_some())
    })
}

fn sites_table(comparison: &PassesComparison) -> Table {
    let has_rate = has_rate(comparison);
    let headers = [
        "Site",
        "Correction",
        "Passes a day",
        "In view (min/day)",
        "Clear (min/day)",
    ];
    let caption = "Each site alone, with 95% intervals for the long-term mean.";
    let mut table = Table::new(
        name("sites", comparison),
        caption,
        headers.into_iter().chain(usable_headers(has_rate)),
    );
    for site in &comparison.sites {
        let (year, hours) = (&site.passes, site.passes.known_hours());
        for &correction in &site.levels {
            let mut cells = row![
                text!("{}{}", &site.name, qualifier(hours)),
                correction.label(),
                Cell::fixed(year.in_view.per_day, 1),
                Cell::fixed(year.in_view.minutes_per_day, 1),
                Cell::fixed(year.in_view.clear_minutes_per_day, 1),
            ];
            cells.extend(usable_cells(usable(year, correction, hours), has_rate));
            table.push(cells);
        }
    }
    table
}

fn too_close(comparison: &PassesComparison) -> Option<Text> {
    let pairs = comparison.not_told_apart.iter();
    let pairs: Vec<String> = pairs
        .map(|(correction, [a, b])| format!("{a} and {b} ({})", correction.label()))
        .collect();
    (!pairs.is_empty()).then(|| {
        text!(
            "The data cannot tell the best site from the next: {}.",
            pairs.join("; ")
        )
    })
}

fn networks_table(comparison: &PassesComparison) -> Table {
    let has_rate = has_rate(comparison);
    let headers = ["Correction", "Sites", "In view (min/day)"]
        .into_iter()
        .chain(usable_headers(has_rate));
    let caption = "The best network of each size, with 95% intervals. The lower limit holds if partial cloud always blocks \
                   the sites together. The sum of the sites counts shared moments more than once.";
    let mut table = Table::new(
        name("networks", comparison),
        caption,
        headers.chain(["Lower limit (min/day)", "Sum of sites (min/day)"]),
    );
    for (correction, choices) in &comparison.networks {
        for choice in choices {
            let mut cells = row![
                correction.label(),
                choice.sites.join(", "),
                Cell::fixed(choice.minutes_per_day, 1)
            ];
            cells.extend(usable_cells(Some(choice.usable), has_rate));
            cells.extend(
                [choice.lower_limit, choice.sum_of_sites].map(|minutes| Cell::fixed(minutes, 1)),
            );
            table.push(cells);
        }
    }
    table
}

fn networks_figure(comparison: &PassesComparison) -> Figure {
    let sizes = comparison
        .networks
        .values()
        .map(Vec::len)
        .max()
        .unwrap_or(0);
    let x = || (0..sizes).map(|place| place as f64);
    let mut panel = Panel::new(
        Axis::categories("Number of sites", (1..=sizes).map(|size| size.to_string())),
        Axis::linear("Usable minutes a day").min(0.0),
    );
    let usable = |correction: &Correction| -> Vec<UsableMinutes> {
        comparison.networks[correction]
            .iter()
            .map(|choice| choice.usable)
            .collect()
    };
    for correction in comparison.networks.keys() {
        let usable = usable(correction);
        let end = |end: usize| -> Vec<f64> {
            usable
                .iter()
                .map(|usable| {
                    usable
                        .usable_minutes_per_day_interval
                        .map_or(f64::NAN, |ends| ends[end])
                })
                .collect()
        };
        let minutes = usable
            .iter()
            .map(|usable| usable.usable_minutes_per_day.unwrap_or(f64::NAN));
        panel = panel
            .layer(Layer::band(x(), end(0), end(1)).series(*correction as usize))
            .layer(styled(
                Layer::line(x(), minutes).markers().dash(Dash::Solid),
                *correction,
            ));
    }
    let caption = text!(
        "Usable minutes a day of “{}” with the best network of each size, and their 95% intervals.",
        &comparison.link
    );
    Figure::new(name("networks", comparison), caption).panel(panel)
}
