//! The report of `rytov compare`: sites side by side, and their network.

use super::page::thresholds;
use super::words::{
    CLOUD_IS_A_PROXY, dates, hours_name, listed, month_axis, month_name, or_nan, sentence,
    source_name,
};
use crate::analysis::era5::LINK_QUANTITIES;
use crate::analysis::site::{Choice, Comparison, Hours, Network};
use crate::report::document::{Cell, Document, Section, Table, row};
use crate::report::plot::{
    Axis, Colour, Colours, Dash, Figure, HeatMap, Layer, Panel, Text, counted, percent, short, text,
};
use crate::report::turbulence::Measure;

pub(crate) fn comparison(comparison: &Comparison, synthetic: bool) -> Document {
    let mut document = Document::new("Comparison of sites", synthetic);
    document.subtitle = listed(comparison.sites.iter().map(|compared| &compared.site.name));
    let mut sites = Section::new("The sites");
    for warning in &comparison.warnings {
        sites.warning(sentence(warning));
    }
    sites
        .table(cloud_table(comparison))
        .table(turbulence_table(comparison))
        .table(availability_table(comparison));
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

fn cloud_table(comparison: &Comparison) -> Table {
    let rows = comparison.sites.iter().map(|compared| {
        let site = &compared.site;
        let clear = site.site_report.availability.shares.clear_sky;
        let mut cells = row![&site.name, Cell::fixed(site.location.altitude_m(), 0)];
        cells.extend(Hours::EACH.map(|hours| Cell::percent(hours.of(clear))));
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
        "By day (%)",
        "By night (%)",
        "Cloud from",
        "Period",
    ];
    Table::new("sites-cloud", "Clear sky at each site.", headers).rows(rows)
}

fn turbulence_table(comparison: &Comparison) -> Table {
    let rows = comparison.sites.iter().flat_map(|compared| {
        [Hours::Day, Hours::Night]
            .into_iter()
            .filter_map(move |hours| {
                let coverage = compared
                    .coverage()
                    .filter(|coverage| hours.of(coverage.records) > 0)?;
                let mut cells = row![
                    &compared.site.name,
                    hours_name(hours),
                    Cell::count(hours.of(coverage.hours))
                ];
                cells.extend(LINK_QUANTITIES.map(|quantity| {
                    Measure::of(quantity).cell(
                        compared
                            .medians
                            .get(quantity.name())
                            .and_then(|&split| hours.of(split)),
                    )
                }));
                Some(cells)
            })
    });
    let labels = LINK_QUANTITIES.map(|quantity| Measure::of(quantity).label());
    let headers = ["Site", "Hours", "Measured (h)"]
        .map(Text::from)
        .into_iter()
        .chain(labels);
    let caption = text!(
        "Median turbulence at zenith and {}\u{a0}nm.",
        short(comparison.wavelength_nm.nm())
    );
    Table::new("sites-turbulence", caption, headers).rows(rows)
}

fn availability_table(comparison: &Comparison) -> Table {
    let rows = comparison.sites.iter().filter_map(|compared| {
        let site = &compared.site.site_report;
        let (hours, worst) = (site.availability.hours, site.availability.worst_month);
        let criterion = match site.thresholds.is_empty() {
            true => "clear sky alone".into(),
            false => text!(
                "{} at {}\u{a0}nm and {}°",
                thresholds(site),
                short(site.wavelength_nm),
                short(site.elevation_deg)
            ),
        };
        Some(row![
            &compared.site.name,
            criterion,
            hours_name(hours),
            Cell::percent(hours.of(site.availability.shares.available)?),
            worst.map_or("", |worst| month_name(worst.month)),
            Cell::percent(worst.map(|worst| worst.share)),
        ])
    });
    let headers = [
        "Site",
        "Criterion",
        "Hours",
        "Available (%)",
        "Worst month",
        "In it (%)",
    ];
    Table::new(
        "sites-availability",
        "Availability, each site by the thresholds of its own campaign file.",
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
         Turbulence, a satellite's visibility and the time to hand over are not counted.",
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
