//! What a raw instrument's frames look like (fig. 4.2 and 4.10).

use crate::campaign::Instrument;
use crate::campaign::instrument::Format;
use crate::ingest::shimm::CubePreview;
use crate::report::document::Section;
use crate::report::plot::{Axis, Colours, Figure, HeatMap, Layer, Panel, Text, fixed, text};

/// Empty unless the instrument's files are raw data.
pub(crate) fn section(instrument: &Instrument, previews: &[CubePreview]) -> Section {
    let name = &instrument.name;
    let mut section = Section::new(text!("Raw data of {}", name.clone()));
    if !matches!(
        instrument.format,
        Format::ShimmCentroids | Format::ShimmFrames
    ) {
        return section;
    }
    section.paragraph(
        "These measurements were reduced from Shack-Hartmann spots, by a method that has been validated on simulations only. \
         It assumes weak fluctuations, and understates the turbulence aloft once the Rytov variance along the line of sight, \
         at the instrument's wavelength, nears 1.",
    );
    let finite = || {
        previews
            .iter()
            .flat_map(|preview| &preview.frame)
            .copied()
            .filter(|value| value.is_finite())
    };
    let range = (
        finite().fold(f64::INFINITY, f64::min),
        finite().fold(f64::NEG_INFINITY, f64::max),
    );
    let patterns = Figure::new(
        format!("{name}-spot-pattern"),
        text!(
            "One frame of {} on a common scale, nearest to zenith and furthest from it. After fig. 4.2.",
            name.clone()
        ),
    );
    let patterns = if previews.len() > 1 {
        patterns.wide().columns(2)
    } else {
        patterns
    };
    section.figure(patterns.panels(previews.iter().map(|preview| pattern(preview, range))));
    let fluxes = Figure::new(
        format!("{name}-spot-flux"),
        text!(
            "The light in the window of one spot of {}, and the part of it that is background. After fig. 4.10.",
            name.clone()
        ),
    );
    section.figure(fluxes.share_x().panels(previews.iter().map(flux)));
    section
}

fn title(preview: &CubePreview) -> Text {
    preview.zenith_deg.map_or_else(
        || preview.file.clone().into(),
        |angle| text!("{}° from zenith", fixed(angle, 0)),
    )
}

fn pattern(preview: &CubePreview, (least, most): (f64, f64)) -> Panel {
    let edges_px = |cells: usize| (0..=cells).map(|edge| (edge * preview.bin_px) as f64);
    let frame = &preview.frame;
    let image = HeatMap::new(
        edges_px(frame.ncols()),
        edges_px(frame.nrows()),
        frame.iter().copied(),
        "Counts",
    )
    .colours(Colours::Intensity)
    .range(least, most);
    let image = if least > 0.0 { image.log() } else { image };
    Panel::new(Axis::linear("*x* (pixels)"), Axis::linear("*y* (pixels)"))
        .equal_aspect()
        .title(title(preview))
        .layer(image)
}

fn flux(preview: &CubePreview) -> Panel {
    let together = preview
        .flux
        .iter()
        .zip(&preview.background)
        .map(|(spot, background)| spot + background);
    Panel::new(
        Axis::linear("Time (s)"),
        Axis::linear("Counts in the window").min(0.0),
    )
    .title(title(preview))
    .layer(
        Layer::line(&preview.time_s, together)
            .thin()
            .label("In all")
            .series(0),
    )
    .layer(
        Layer::line(&preview.time_s, &preview.background)
            .thin()
            .label("Background")
            .series(1),
    )
}
