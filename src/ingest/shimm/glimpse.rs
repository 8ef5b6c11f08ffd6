//! A look at the first seconds of a cube, for the report.

use super::cube::Cube;
use super::frames::{Recording, ZENITH_KEYS};
use crate::campaign::instrument::Format;
use crate::campaign::{Instrument, SourceFile};
use crate::error::Result;

const FRAMES_SHOWN: usize = 360;
/// A larger frame is binned down to about this many pixels a side.
const MAX_SIDE: usize = 256;

/// The first frame of a cube, and the light of its brightest spot from then on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Glimpse {
    pub file: String,
    pub zenith_deg: Option<f64>,
    /// Row by row, between `edges_px` along x and y.
    pub frame: Vec<f64>,
    pub edges_px: [Vec<f64>; 2],
    pub time_s: Vec<f64>,
    pub flux: Vec<f64>,
    pub background: Vec<f64>,
}

/// The cubes nearest to zenith and furthest from it, or else the first and the last. Ingest has
/// already reported any that cannot be read.
pub(crate) fn glimpses(instrument: &Instrument) -> Vec<Glimpse> {
    let files = instrument
        .files
        .iter()
        .filter(|_| instrument.format == Format::ShimmFrames);
    let zenith = |file: &SourceFile| {
        Cube::open(&file.path)
            .and_then(|cube| cube.number(&ZENITH_KEYS))
            .ok()
    };
    let mut cubes: Vec<_> = files
        .filter_map(|file| Some((zenith(file)?, file)))
        .collect();
    cubes.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));
    let mut readable = cubes
        .into_iter()
        .filter_map(|(zenith_deg, file)| glimpse(instrument, file, zenith_deg).ok());
    [readable.next(), readable.next_back()]
        .into_iter()
        .flatten()
        .collect()
}

fn glimpse(instrument: &Instrument, file: &SourceFile, zenith_deg: Option<f64>) -> Result<Glimpse> {
    let recording = Recording::new(
        Cube::open(&file.path)?,
        &instrument.reduction.clone().unwrap_or_default(),
    )?;
    let (cube, mut glimpse) = (
        &recording.cube,
        Glimpse {
            file: file.name.clone(),
            zenith_deg,
            ..Glimpse::default()
        },
    );
    let bin = cube.width.max(cube.height).div_ceil(MAX_SIDE);
    let [columns, rows] = [cube.width / bin, cube.height / bin];
    glimpse.edges_px =
        [columns, rows].map(|count| (0..=count).map(|edge| (edge * bin) as f64).collect());
    cube.read([0], |frame| {
        let binned = |cell: usize| {
            let pixels = (0..bin * bin).map(|i| {
                frame
                    [(cell / columns * bin + i / bin) * cube.width + cell % columns * bin + i % bin]
            });
            f64::from(pixels.sum::<f32>()) / (bin * bin) as f64
        };
        glimpse.frame = (0..columns * rows).map(binned).collect();
        Ok(())
    })?;

    let frames = 0..cube.frames.min(FRAMES_SHOWN);
    let mut measured = Vec::new();
    recording.measure(
        &recording.find_grid(frames.clone())?,
        frames,
        |frame, spots| {
            glimpse.time_s.push(frame as f64 / recording.frame_rate_hz);
            measured.push(spots.to_vec());
            Ok(())
        },
    )?;
    let light = |spot: &usize| {
        measured
            .iter()
            .map(|spots| spots[*spot].flux.max(0.0))
            .sum::<f64>()
    };
    let brightest = (0..measured[0].len())
        .max_by(|a, b| light(a).total_cmp(&light(b)))
        .unwrap_or(0);
    (glimpse.flux, glimpse.background) = measured
        .iter()
        .map(|spots| (spots[brightest].flux, spots[brightest].background))
        .unzip();
    Ok(glimpse)
}
