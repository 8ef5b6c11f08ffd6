//! What each effect does to a SHIMM near the horizon.

use crate::analysis::wave::effects::{Effect, Study};
use crate::report::plot::{Axis, Colour, Figure, Layer, Panel, Text};

/// The thesis's index near the horizon (chapter 7), which it had scaled from 695 to 500 nm.
const THESIS_INDEX: f64 = 0.3;
const THESIS_INDEX_AS_MEASURED: f64 = 0.204;
const THESIS_R0_CM: f64 = 2.5;
const FROM_DEG: f64 = 60.0;

pub(crate) fn horizon_figure(effects: &[Effect]) -> Figure {
    let angle = || Axis::linear("Zenith angle (°)").range(FROM_DEG - 1.0, 90.0);
    let index = |title: &'static str, study: Study| {
        let thesis = Layer::band(
            [FROM_DEG - 1.0, 90.0],
            [THESIS_INDEX_AS_MEASURED; 2],
            [THESIS_INDEX; 2],
        );
        Panel::new(angle(), Axis::log("Scintillation index").range(0.03, 4.0))
            .title(title)
            .layer(thesis.colour(Colour::Grey))
            .layers(cases(effects, study, 1.0))
    };
    let r0 = |title: &'static str, study: Study| {
        Panel::new(
            angle(),
            Axis::linear("*r*_{0} at 500 nm (cm)").range(0.0, 6.5),
        )
        .title(title)
        .layer(Layer::horizontal_line(THESIS_R0_CM))
        .layers(cases(effects, study, 100.0))
    };
    let caption = "A simulated SHIMM near the horizon. Grey marks the values on which the thesis's night ended: an index of 0.3 \
        at 500 nm, which is 0.2 as measured, and an *r*_{0} of 2.5 cm. Bars are Monte Carlo errors. Panel (d) is an upper bound.";
    Figure::new("horizon", caption).wide().columns(2).panels([
        index("(a) Each effect on its own", Study::IndexAlone),
        index("(b) All effects together", Study::IndexTogether),
        r0("(c) Reduced from frames", Study::R0Frames),
        r0(
            "(d) By the ground layer's depth (weak theory)",
            Study::R0Depth,
        ),
    ])
}

/// One line for each case of a study, in the table's order. The first is the one to compare with.
fn cases(effects: &[Effect], study: Study, factor: f64) -> Vec<Layer> {
    let shown = || {
        effects
            .iter()
            .filter(|effect| effect.study == study && effect.zenith_deg >= FROM_DEG)
    };
    let mut names: Vec<&str> = Vec::new();
    for effect in shown() {
        if !names.contains(&effect.case.as_str()) {
            names.push(&effect.case);
        }
    }
    let line = |(place, name): (usize, &str)| {
        let rows = || shown().filter(move |effect| effect.case == name);
        let line = Layer::line(
            rows().map(|row| row.zenith_deg),
            rows().map(|row| factor * row.value),
        )
        .label(Text::plain(name))
        .colour(place.checked_sub(1).map_or(Colour::Black, Colour::Series));
        if rows().all(|row| row.error.is_none()) {
            return line;
        }
        line.markers()
            .y_errors(rows().map(|row| factor * row.error.unwrap_or(0.0)))
    };
    names.into_iter().enumerate().map(line).collect()
}
