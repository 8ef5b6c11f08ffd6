//! The report of `rytov compare`: sites side by side, and their network.

use super::findings::past_zenith_limit;
use super::page::criterion;
use super::words::{
    CLOUD_IS_A_PROXY, dates, hours_name, interval_cells, listed, month_axis, month_name, of_the,
    or_nan, sentence, share_cell, source_name, whole_percent,
};
use crate::analysis::era5::LINK_QUANTITIES;
use crate::analysis::long_term::Hours;
use crate::analysis::site::{Choice, Comparison, Merit, Network, Ranking};
use crate::physics::Quantity;
use crate::report::document::{Cell, Document, Section, Table, row};
use crate::report::estimate::{cells, stated, stated_percent};
use crate::report::plot::{
    Axis, Colour, Colours, Dash, Figure, HeatMap, Layer, Panel, Text, counted, percent, short, text,
};
use crate::report::turbulence::Measure;

pub(crate) fn comparison(comparison: &Comparison, synthetic: bool) -> Document {
    let mut document = Document::new("Comparison of sites", synthetic);
    document.subtitle = listed(comparison.sites.iter().map(|compared| &compared.site.name));
    let mut sites = Section::new("The sites");
    sites.list(verdicts(comparison));
    for warning in &comparison.warnings {
        sites.warning(sentence(warning));
    }
    sites
        .table(cloud_table(comparison))
        .table(turbulence_table(comparison))
        .table(availability_table(comparison))
        .list(cautions(comparison));
    let lines = comparison.sites.iter().filter_map(|compared| {
        let covers = compared
            .site
            .cloud
            .as_ref()?
            .climatology
            .months
            .map(|month| or_nan(month.mean.all));
        Some(
            Layer::line((0..12).map(f64::from), covers)
                .markers()
                .label(&compared.site.name),
        )
    });
    if comparison
        .sites
        .iter()
        .any(|compared| compared.site.cloud.is_some())
    {
        let panel =
            Panel::new(month_axis(3), Axis::linear("Cloud cover").range(0.0, 1.0)).layers(lines);
        sites.figure(
            Figure::new(
                "sites-cloud",
                "Cloud cover by month, each site over its own period.",
            )
            .wide()
            .panel(panel),
        );
    }
    sites.paragraph(CLOUD_IS_A_PROXY).paragraph(
        "Stellar monitors sample only clear sky, and each site's turbulence is of its own season and instrument. This \
         report claims conformance to no standard.",
    );
    document.sections.push(sites);
    document
        .sections
        .extend(comparison.network.as_ref().map(network));
    document
}

/// One sentence or two for each ranking: the order, and which sites the data cannot tell apart.
pub(crate) fn verdicts(comparison: &Comparison) -> Vec<Text> {
    let verdict = |ranking: &Ranking| {
        let r0 = Measure::of(Quantity::R0);
        let subject = match ranking.by {
            Merit::Available => text!("Available share {}", of_the(ranking.hours)),
            Merit::ClearSky => text!("Clear share {}", of_the(ranking.hours)),
            Merit::MedianR0 => match ranking.hours {
                Hours::All => text!("Median {}", r0.symbol),
                hours => text!("Median {} {}", r0.symbol, of_the(hours)),
            },
        };
        let order = listed(ranking.sites.iter().map(|ranked| {
            let value = match ranking.by {
                Merit::MedianR0 => stated(ranked.estimate, r0.factor, r0.unit),
                _ => stated_percent(ranked.estimate),
            };
            text!("{} {}", &ranked.site, value)
        }));
        let ties = (ranking.sites.iter())
            .filter(|ranked| !ranked.cannot_be_told_from.is_empty())
            .map(|ranked| {
                text!(
                    "{} cannot be told apart from {}.",
                    &ranked.site,
                    listed(&ranked.cannot_be_told_from)
                )
            });
        let ties = ties.reduce(|all, tie| all + " " + tie);
        let lacks_interval = ranking
            .sites
            .iter()
            .any(|ranked| ranked.estimate.interval.is_none());
        text!(
            "{}: {}. {}{}",
            subject,
            order,
            ties.unwrap_or("They differ with 95% confidence.".into()),
            if lacks_interval {
                " A figure without an interval rests on too few days."
            } else {
                ""
            }
        )
    };
    comparison.rankings.iter().map(verdict).collect()
}

/// What undermines each site's turbulence.
fn cautions(comparison: &Comparison) -> Vec<Text> {
    let of_site = comparison.sites.iter().filter_map(|compared| {
        let coverage = compared.coverage()?;
        let of_shares = &compared.site.site_report.availability.cautions;
        let others = coverage
            .cautions
            .iter()
            .filter(|caution| !of_shares.contains(caution));
        let all = of_shares
            .iter()
            .chain(others)
            .map(Text::from)
            .chain(past_zenith_limit(coverage));
        let all = all.reduce(|all, caution| all + " " + caution)?;
        Some(text!("{}: {}", &compared.site.name, all))
    });
    of_site.collect()
}

fn cloud_table(comparison: &Comparison) -> Table {
    let rows = comparison.sites.iter().map(|compared| {
        let site = &compared.site;
        let clear = site.site_report.availability.shares.clear_sky();
        let mut cells = row![&site.name, Cell::fixed(site.location.altitude_m(), 0)];
        cells.push(share_cell(clear.all));
        cells.extend(interval_cells(clear.all, 100.0));
        cells.extend([clear.day, clear.night].map(share_cell));
        cells.extend(
            site.cloud
                .iter()
                .flat_map(|cloud| row![source_name(cloud.source), dates(cloud.start, cloud.end)]),
        );
        cells
    });
    let headers = [
        "Site",
        "Altitude (m)",
        "Clear (%)",
        "From (%)",
        "To (%)",
        "By day (%)",
        "By night (%)",
        "Cloud from",
        "Period",
    ];
    Table::new(
        "sites-cloud",
        "Clear sky at each site, with its 95% interval.",
        headers,
    )
    .rows(rows)
}

fn turbulence_table(comparison: &Comparison) -> Table {
    let is_measured = |quantity: &Quantity| {
        (comparison.sites.iter()).any(|compared| compared.medians.contains_key(quantity.name()))
    };
    let quantities: Vec<Quantity> = LINK_QUANTITIES.into_iter().filter(is_measured).collect();
    let caption = text!(
        "Median turbulence at zenith and {}\u{a0}nm, weighted by time, each with its 95% interval.",
        short(comparison.wavelength_nm.nm())
    );
    let of_quantities = (quantities.iter()).flat_map(|&quantity| {
        [
            Measure::of(quantity).label(),
            text!("{} from", Measure::of(quantity).symbol),
            text!("{} to", Measure::of(quantity).symbol),
        ]
    });
    let headers = ["Site", "Hours", "Measured (h)"]
        .map(Text::from)
        .into_iter()
        .chain(of_quantities);
    let mut table = Table::new("sites-turbulence", caption, headers);
    for compared in &comparison.sites {
        let Some(turbulence) = &compared.site.site_report.turbulence else {
            continue;
        };
        for hours in [Hours::Day, Hours::Night]
            .into_iter()
            .filter(|&hours| turbulence.covers(hours))
        {
            let measured_h = Cell::count(hours.of(turbulence.coverage.hours));
            let mut row = row![&compared.site.name, hours_name(hours), measured_h];
            for &quantity in &quantities {
                row.extend(cells(
                    hours.of(compared.median(quantity)),
                    Measure::of(quantity).factor,
                ));
            }
            table.push(row);
        }
    }
    table
}

fn availability_table(comparison: &Comparison) -> Table {
    let rows = comparison.sites.iter().filter_map(|compared| {
        let site = &compared.site.site_report;
        let (hours, worst) = (site.availability.hours, site.availability.worst_month);
        let criterion = match site.thresholds.is_empty() {
            true => "clear sky alone".into(),
            false => criterion(site),
        };
        let [available, low, high] =
            cells(Some(hours.of(site.availability.shares.available())?), 100.0);
        Some(row![
            &compared.site.name,
            criterion,
            hours_name(hours),
            available,
            low,
            high,
            worst.map_or("", |worst| month_name(worst.month)),
            whole_percent(worst.map(|worst| worst.share)),
        ])
    });
    let headers = [
        "Site",
        "Criterion",
        "Hours",
        "Available (%)",
        "From (%)",
        "To (%)",
        "Worst month",
        "In it (%)",
    ];
    Table::new(
        "sites-availability",
        "Availability with its 95% interval, each site by the thresholds of its own campaign file.",
        headers,
    )
    .rows(rows)
}

fn network(network: &Network) -> Section {
    let mut section = Section::new("The network");
    let whole = &network.best[network.best.len() - 1];
    section.paragraph(text!(
        "At least one of the {} sites is clear {} of the time, over the {} that they share ({}). Independent weather \
         would give {}.",
        network.sites.len(),
        percent(whole.availability),
        counted(network.steps, "step"),
        dates(network.start, network.end),
        percent(whole.if_independent)
    ));
    section.paragraph(
        "At each step a site is blocked with the probability of its cloud cover, and the network with their product. \
         The lower limit takes the clearest site instead, as if partial cloud always blocked the sites together. \
         These shares describe the shared steps, weighted by calendar month, and have no interval. Turbulence, a satellite's visibility and the time to hand over are not counted.",
    );
    if !network.exhaustive {
        section.warning("There are too many sites to try every subset: each choice adds the best site to the one before.");
    }
    let rows = network.best.iter().map(|choice| {
        let shares = [
            choice.availability,
            choice.if_independent,
            choice.lower_limit,
        ]
        .map(|share| Cell::fixed(100.0 * share, 2));
        [
            row![Cell::count(choice.sites.len()), choice.sites.join(", ")],
            shares.to_vec(),
        ]
        .concat()
    });
    let headers = [
        "Sites",
        "Best choice",
        "Available (%)",
        "If independent (%)",
        "Lower limit (%)",
    ];
    section.table(
        Table::new(
            "network-best",
            text!("The best *k* of the {} sites.", network.sites.len()),
            headers,
        )
        .rows(rows),
    );
    section.headline(
        "network/available_percent",
        Cell::percent(whole.availability),
    );
    section
        .figure(downtime_figure(network))
        .figure(correlation_figure(network));

    let rows = (network.sites.iter().zip(&network.correlation)).map(|(name, row)| {
        row![name]
            .into_iter()
            .chain(row.iter().map(|&r| Cell::fixed(r, 2)))
            .collect()
    });
    let headers = std::iter::once(Text::from("Site")).chain(network.sites.iter().map(Text::from));
    section.table(
        Table::new(
            "network-correlation",
            "Correlation of the cloud cover between sites.",
            headers,
        )
        .rows(rows),
    );
    section
}

fn downtime_figure(network: &Network) -> Figure {
    let line = |share: fn(&Choice) -> f64| {
        let downtime = network
            .best
            .iter()
            .map(|choice| 100.0 * (1.0 - share(choice)));
        Layer::line((0..network.best.len()).map(|index| index as f64), downtime).markers()
    };
    let sizes = Axis::categories("Number of sites", 1..=network.best.len());
    let panel = Panel::new(sizes, Axis::log("All sites blocked (%)"))
        .layer(
            line(|choice| choice.availability)
                .label("Simultaneous cloud")
                .series(0),
        )
        .layer(
            line(|choice| choice.if_independent)
                .label("If independent")
                .series(1),
        )
        .layer(
            line(|choice| choice.lower_limit)
                .label("At worst")
                .colour(Colour::Grey)
                .dash(Dash::Dotted),
        );
    Figure::new(
        "network-downtime",
        "Downtime of the best choice of each size. A downtime of zero is not drawn.",
    )
    .panel(panel)
}

fn correlation_figure(network: &Network) -> Figure {
    let edges = || (0..=network.sites.len()).map(|edge| edge as f64 - 0.5);
    let values = network.correlation.iter().flatten().map(|&r| or_nan(r));
    let map = HeatMap::new(edges(), edges(), values, "Correlation")
        .colours(Colours::Diverging)
        .range(-1.0, 1.0);
    let axis = || Axis::categories("", &network.sites);
    let caption = "Correlation of the cloud cover between sites; at 0 their weather is unrelated.";
    Figure::new("network-correlation", caption).panel(Panel::new(axis(), axis()).layer(map))
}
