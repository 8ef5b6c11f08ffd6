//! The ground layer's share of the turbulence, from a DIMM beside a MASS.

use super::Measure;
use super::parts::{nights, series_layers};
use super::summary::{cells, statistics_table};
use crate::analysis::comparison::GroundLayer;
use crate::physics::Quantity;
use crate::report::document::{Section, row};
use crate::report::plot::{Axis, Figure, Panel, counted, text};

pub(super) fn section(stem: &str, found: &GroundLayer, nights_s: &[(f64, f64)]) -> Section {
    let measure = Measure::of(Quantity::GroundLayerFraction);
    let mut section = Section::new(measure.title());
    section.paragraph(text!(
        "The share of the turbulence that lies below 500 m is 1 − (free seeing / seeing)^{5/3}, with the seeing from {} and that of the free atmosphere from {}. \
         It is not clipped at 0, and is negative in {}: the two instruments' errors do not cancel.",
        &found.whole,
        &found.free,
        counted(found.negative, "pair")
    ));
    let name = format!("{stem}-{}", measure.key);
    let caption = text!(
        "{} from {} and {}.",
        measure.title(),
        &found.whole,
        &found.free
    );
    let mut table = statistics_table(name.clone(), caption.clone(), &["Quantity"]);
    table.push([row![measure.label()], cells(measure, found.statistics)].concat());
    let panel = Panel::new(Axis::time(), measure.axis())
        .layers(nights(nights_s))
        .layers(series_layers(&found.series, measure));
    section
        .headline(
            format!("comparisons/{stem}/{}/median", measure.key),
            measure.cell(found.statistics.median),
        )
        .table(table)
        .figure(Figure::new(name, caption).wide().panel(panel));
    section
}
