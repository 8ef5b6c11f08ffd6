//! One instrument's quantities: against time, in distribution, and through the day.

use super::parts::{extremes, macro_key, nights, period, series_layers};
use super::{Measure, Monitor, climate, profile, response, summary, weather};
use crate::analysis::instrument::QuantityDescription;
use crate::analysis::instrument::distribution::{Histogram, LogNormalFit};
use crate::analysis::instrument::diurnal::{Diurnal, HourBin};
use crate::analysis::series::Series;
use crate::campaign::{Campaign, Reference};
use crate::numeric::statistics::Statistics;
use crate::physics::Quantity;
use crate::report::document::{Cell, Section};
use crate::report::plot::{
    Axis, Colour, Dash, Figure, Layer, Panel, Text, count, counted, fixed, percent, short, text,
};
use crate::store::Part;

/// Fewer values than this make no histogram worth a figure of its own.
const FEWEST_FOR_DISTRIBUTION: usize = 10;
const FEWEST_HOURS: usize = 3;

/// One quantity of one instrument.
struct Subject<'a> {
    monitor: &'a Monitor<'a>,
    measure: Measure,
    found: &'a QuantityDescription,
    /// "at zenith and 500 nm"
    standard: Text,
}

pub(crate) fn instrument(campaign: &Campaign, monitor: &Monitor) -> Section {
    let found = monitor.found;
    let kind = if found.quantities.is_empty() && !found.summary.weather.is_empty() {
        "Weather station"
    } else {
        "Instrument"
    };
    let mut section = Section::new(text!("{}: {}", kind, monitor.name()));
    let Some((start, end)) = found.summary.start.zip(found.summary.end) else {
        section.warning("No row is left to analyse. The table of cuts says why.");
        return section;
    };
    section.paragraph(text!(
        "{}, from {}. {}",
        counted(found.summary.rows.used, "measurement"),
        period(start, end),
        scaling(campaign, monitor)
    ));
    if monitor.table.is_free_atmosphere {
        section.warning("This instrument does not see the ground layer, below 500 m. Its seeing and *r*_{0} are those of the free atmosphere, and a telescope or a link meets worse.");
    }
    if found.quantities.contains_key(&Quantity::SurfaceCn2) {
        section.paragraph("The surface *C*_{*n*}^{2} holds at the height of its mast or path. It has no airmass, and gives no *r*_{0}.");
    }
    section.table(summary::by_daylight(monitor));
    section.subsection(climate::section(campaign, monitor));

    for (&quantity, described) in &found.quantities {
        if !monitor.is_shown(quantity) {
            continue;
        }
        let measure = monitor.measure(quantity);
        let standard = match quantity {
            Quantity::SurfaceCn2 => "as logged".into(),
            Quantity::GroundLayerFraction => "the share of the turbulence below 500 m".into(),
            _ => text!(
                "at zenith and {} nm",
                short(campaign.analysis.wavelength.nm())
            ),
        };
        let subject = Subject {
            monitor,
            measure,
            found: described,
            standard,
        };
        let fit = found.summary.lognormal.get(&quantity);
        let mut part = Section::new(measure.title());
        if quantity == Quantity::ScintillationIndex {
            response::explain(&mut part, monitor.table);
        }
        if let Some(regimes) = found
            .summary
            .regimes
            .as_ref()
            .filter(|_| quantity == Quantity::RytovVariance)
        {
            part.paragraph(text!(
                "At zenith, fluctuations are weak (below 0.3) in {} of the measurements, moderate in {} and strong (above 1) in {}.",
                percent(regimes.weak),
                percent(regimes.moderate),
                percent(regimes.strong)
            ));
        }
        if let Some(fit) = fit {
            for (name, cell) in [
                ("median", measure.cell(fit.median)),
                ("sigma", Cell::fixed(fit.sigma, 3)),
            ] {
                part.headline(
                    format!("{}/{}/lognormal/{name}", monitor.stem(), macro_key(measure)),
                    cell,
                );
            }
        }
        if monitor.is_drawn(quantity) {
            part.figure(subject.series())
                .figure(subject.distribution(fit))
                .figure(subject.diurnal());
        }
        section.subsection(part);
    }
    if let Some(map) = &found.profile {
        section.subsection(profile::section(monitor, map));
    }
    section.blocks.extend(weather::logged(monitor).blocks);
    section
}

fn scaling(campaign: &Campaign, monitor: &Monitor) -> Text {
    let (Some(logged), Some(reference)) = (
        monitor
            .table
            .logged_wavelength
            .filter(|_| monitor.log.parts.iter().any(Part::needs_scaling)),
        monitor.table.logged_reference,
    ) else {
        return Text::default();
    };
    let (wanted_nm, law) = (
        short(campaign.analysis.wavelength.nm()),
        campaign.analysis.airmass_model.label(),
    );
    let rescaled = logged != campaign.analysis.wavelength;
    let done = match reference {
        Reference::LineOfSight if rescaled => text!(
            "along the line of sight, and are scaled to {} nm and to zenith with the {} airmass",
            wanted_nm,
            law
        ),
        Reference::LineOfSight => text!(
            "along the line of sight, and are scaled to zenith with the {} airmass",
            law
        ),
        _ if rescaled => text!("and at zenith, and are scaled to {} nm", wanted_nm),
        _ => "and at zenith".into(),
    };
    text!("Values were logged at {} nm {}.", short(logged.nm()), done)
}

impl Subject<'_> {
    fn figure(&self, kind: &str, caption: Text) -> Figure {
        Figure::new(
            format!("{}-{}-{kind}", self.monitor.stem(), self.measure.key),
            caption,
        )
        .wide()
    }

    /// Thesis figures 5.2 and 6.6 to 6.8.
    fn series(&self) -> Figure {
        let (measure, histogram) = (self.measure, &self.found.histogram);
        let mut y = measure.axis();
        let mut remarks = Text::default();
        if let Series::Points { value, error, .. } = &self.found.series {
            if !error.is_empty() {
                remarks = remarks + " Bars are the logged errors.";
            }
            // A few wild values would press all the others against the axis.
            let limit = extremes(&histogram.edges)
                .filter(|_| !measure.spans_decades)
                .map_or(f64::INFINITY, |(low, high)| high + 0.6 * (high - low));
            let beyond = value.iter().filter(|value| **value > limit).count();
            if let Some((_, highest)) = extremes(value).filter(|_| beyond > 0) {
                y = y.max(measure.factor * limit);
                remarks = remarks
                    + text!(
                        " Off the scale: {}, up to {}.",
                        counted(beyond, "value"),
                        measure.amount(highest)
                    );
            }
        }
        let series = Panel::new(Axis::time(), y.clone())
            .layers(nights(&self.monitor.found.coverage.nights_s))
            .layers(series_layers(&self.found.series, measure));
        let counts = Layer::histogram(measure.shown(&histogram.edges), &histogram.all.counts)
            .horizontal()
            .series(0);
        let caption = text!(
            "{} from {}, {}, beside its histogram.{}",
            measure.title(),
            self.monitor.name(),
            &self.standard,
            remarks
        );
        let figure = self
            .figure("series", caption)
            .column_ratios(&[5.0, 1.0])
            .share_y();
        figure.panels([series, Panel::new(Axis::linear("Count"), y).layer(counts)])
    }

    fn distribution(&self, fit: Option<&LogNormalFit>) -> Figure {
        let measure = self.measure;
        let Histogram {
            edges,
            day,
            night,
            all,
            curve_x,
            fitted_density,
            outside,
        } = &self.found.histogram;
        let (edges, curve_x) = (measure.shown(edges), measure.shown(curve_x));
        let per_shown_unit = |density: &[f64]| {
            density
                .iter()
                .map(|density| density / measure.factor)
                .collect::<Vec<_>>()
        };
        let x = || {
            extremes(&edges).map_or(measure.axis(), |(low, high)| {
                measure.axis().range(low, high)
            })
        };
        let label = if measure.spans_decades {
            "Probability per decade".into()
        } else if measure.unit.is_empty() {
            "Probability density".into()
        } else {
            text!("Probability density ({}^{−1})", measure.unit)
        };
        let mut density = Panel::new(x(), Axis::linear(label));
        let mut cumulative = Panel::new(x(), Axis::linear("Share below (%)").range(0.0, 100.0));
        for (series, (period, binned)) in [("Night", night), ("Day", day)]
            .into_iter()
            .enumerate()
            .filter(|(_, group)| group.1.n > 0)
        {
            let label = text!("{} (*n* = {})", period, count(binned.n as u64));
            let dash = if series == 0 {
                Dash::Solid
            } else {
                Dash::Dashed
            };
            // A handful of values makes spikes that would dwarf the other period.
            if 50 * binned.n >= all.n || binned.n >= 200 {
                density = density.layer(
                    Layer::histogram(&edges, per_shown_unit(&binned.density))
                        .label(&label)
                        .series(series)
                        .dash(dash),
                );
            }
            let shares = binned.cumulative.iter().map(|share| 100.0 * share);
            cumulative = cumulative.layer(
                Layer::line(&curve_x, shares)
                    .label(label)
                    .series(series)
                    .dash(dash),
            );
        }
        let mut caption = text!(
            "Distribution of the {} from {}, {}.",
            measure.name,
            self.monitor.name(),
            &self.standard
        );
        if let Some(fit) = fit {
            let curve = Layer::line(&curve_x, per_shown_unit(fitted_density))
                .label("Log-normal fit to all");
            density = density.layer(curve.colour(Colour::Black).dash(Dash::Dotted));
            caption = caption
                + text!(
                    " The log-normal has a median of {} and *σ* = {}.",
                    measure.amount(fit.median),
                    fixed(fit.sigma, 2)
                );
        }
        if *outside > 0 {
            caption = caption + text!(" The axis leaves out {}.", counted(*outside, "value"));
        }
        let panels = (all.n >= FEWEST_FOR_DISTRIBUTION).then_some([density, cumulative]);
        self.figure("distribution", caption)
            .columns(2)
            .panels(panels.into_iter().flatten())
    }

    fn diurnal(&self) -> Figure {
        let Diurnal {
            by_solar_hour,
            from_sunset,
        } = &self.found.diurnal;
        let panels = [
            self.hourly(by_solar_hour, "Local solar time (h)", |hour| {
                if hour > 24.0 { hour - 24.0 } else { hour }
            }),
            self.hourly(from_sunset, "Time from sunset (h)", |hour| hour),
        ];
        let panels: Vec<Panel> = panels.into_iter().flatten().collect();
        let caption = text!(
            "The daily cycle of the {} from {}, {}, in bins of one hour.",
            self.measure.name,
            self.monitor.name(),
            &self.standard
        );
        self.figure("diurnal", caption)
            .columns(panels.len())
            .share_y()
            .panels(panels)
    }

    /// The day is cut at its longest empty stretch, so that a night stays in one piece.
    fn hourly(
        &self,
        bins: &[HourBin],
        label: &'static str,
        tick_value: fn(f64) -> f64,
    ) -> Option<Panel> {
        let filled: Vec<&HourBin> = bins.iter().filter(|bin| bin.statistics.n > 0).collect();
        if filled.len() < FEWEST_HOURS {
            return None;
        }
        let pause_before = |index: usize| {
            (filled[index].hour - filled[(index + filled.len() - 1) % filled.len()].hour)
                .rem_euclid(24.0)
        };
        let first = (0..filled.len())
            .rev()
            .max_by(|a, b| pause_before(*a).total_cmp(&pause_before(*b)))?;
        let ordered = || filled.iter().cycle().skip(first).take(filled.len());
        let hours: Vec<f64> = ordered()
            .map(|bin| {
                if bin.hour < filled[first].hour {
                    bin.hour + 24.0
                } else {
                    bin.hour
                }
            })
            .collect();
        let values = |of: fn(&Statistics) -> Option<f64>| {
            ordered().map(move |bin| self.measure.factor * of(&bin.statistics).unwrap_or(f64::NAN))
        };

        let (start, end) = (hours[0] - 0.5, hours[hours.len() - 1] + 0.5);
        let step = if end - start > 14.0 {
            3
        } else if end - start > 7.0 {
            2
        } else {
            1
        };
        let ticks = (-12..=48)
            .step_by(step)
            .map(f64::from)
            .map(|hour| (hour, short(tick_value(hour))));
        let band = Layer::band(&hours, values(|found| found.q1), values(|found| found.q3))
            .label("Quartiles");
        let line = Layer::line(&hours, values(|found| found.median))
            .markers()
            .label("Median");
        let panel = Panel::new(
            Axis::linear(label).range(start, end).ticks(ticks),
            self.measure.axis(),
        );
        Some(panel.layers([band, line].map(|layer| layer.max_gap(1.5).series(0))))
    }
}
