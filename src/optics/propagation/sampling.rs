//! The sampling conditions: they choose a grid, and judge one that is given.

use std::f64::consts::PI;

use super::grid::MAX_POINTS;
use super::{Grid, GridRequest, Path};
use crate::error::{Error, OutOfRange, Result};

/// The light that a grid has to carry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Light {
    /// A plane wave coming down, which fills the grid.
    PlaneWave,
    /// A collimated Gaussian beam going up, which must stay clear of the edges.
    GaussianBeam {
        /// Its 1/e² intensity radius at launch.
        waist_m: f64,
    },
}

type Words = &'static str;

/// A length that the pixel must resolve, or that the grid must span.
#[derive(Clone, Copy, Debug)]
struct Condition {
    name: Words,
    length: Words,
    length_m: f64,
    /// Pixels across the length, or lengths across the grid: the fewest allowed and the number chosen.
    least: f64,
    chosen: f64,
}

impl Condition {
    fn new(name: Words, length: Words, length_m: f64, [least, chosen]: [f64; 2]) -> Self {
        Self {
            name,
            length,
            length_m,
            least,
            chosen,
        }
    }
}

/// Every condition that one simulation puts on its grid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sampling {
    to_resolve: Vec<Condition>,
    to_span: Vec<Condition>,
    /// A length that must be a whole number of pixels, and a number that must divide that one.
    cell: Option<(f64, f64)>,
}

impl Sampling {
    pub(crate) fn new(path: &Path, light: Light) -> Result<Self> {
        let wavelength_m = path.wavelength().m();
        // Three pixels across r0 keep the phase step between neighbours under π/3 rms.
        let mut sampling = Self::default().resolve("coherence", "r0", path.r0_m(), [3.0, 4.0]);
        match light {
            Light::PlaneWave => {
                if let Some(zone_m) = path.fresnel_zone_m() {
                    let zone = "the Fresnel zone √(λz)";
                    sampling = sampling
                        .resolve("Fresnel zone", zone, zone_m, [4.0, 8.0])
                        .span("Fresnel zone", zone, zone_m, [4.0, 12.0]);
                }
                let disc_m = wavelength_m * path.coherence(|slab| slab.distance_m).powf(0.6);
                Ok(sampling.span(
                    "scattering",
                    "the scattering disc λz/r0",
                    disc_m,
                    [3.0, 8.0],
                ))
            }
            Light::GaussianBeam { waist_m } => {
                OutOfRange::positive("waist_m", waist_m)?;
                let length_m = path.length_m();
                let diffraction_m = wavelength_m * length_m / (PI * waist_m);
                let scatter_m =
                    wavelength_m * path.coherence(|slab| length_m - slab.distance_m).powf(0.6);
                let radius_m = waist_m.hypot(diffraction_m).hypot(scatter_m);
                Ok(sampling
                    .resolve("beam waist", "the beam's waist", waist_m, [2.0, 8.0])
                    .span(
                        "beam spread",
                        "the beam's radius at the last layer",
                        radius_m,
                        [5.0, 8.0],
                    ))
            }
        }
    }

    /// Asks for `[least, chosen]` pixels across a length.
    pub(crate) fn resolve(
        mut self,
        name: Words,
        length: Words,
        length_m: f64,
        counts: [f64; 2],
    ) -> Self {
        self.to_resolve
            .push(Condition::new(name, length, length_m, counts));
        self
    }

    /// Asks for a grid `[least, chosen]` times as wide as a length.
    pub(crate) fn span(
        mut self,
        name: Words,
        length: Words,
        length_m: f64,
        counts: [f64; 2],
    ) -> Self {
        self.to_span
            .push(Condition::new(name, length, length_m, counts));
        self
    }

    /// Asks for a whole multiple of `multiple` pixels across a length. A given pixel shrinks to fit.
    #[cfg(feature = "pipeline")]
    pub(crate) fn divide(self, length_m: f64, multiple: usize) -> Self {
        Self {
            cell: Some((length_m, multiple as f64)),
            ..self
        }
    }

    /// Chooses the pixel at its limit, and keeps only `share` of the width's margin over its limit.
    #[cfg(feature = "pipeline")]
    pub(crate) fn with_less_margin(mut self, share: f64) -> Self {
        for condition in &mut self.to_resolve {
            condition.chosen = condition.least;
        }
        for condition in &mut self.to_span {
            condition.chosen = condition.least + share * (condition.chosen - condition.least);
        }
        self
    }

    /// The largest pixel and the smallest width that meet every condition with `count`.
    fn limits_m(&self, count: fn(&Condition) -> f64) -> (f64, f64) {
        (
            self.to_resolve
                .iter()
                .map(|c| c.length_m / count(c))
                .fold(f64::INFINITY, f64::min),
            self.to_span
                .iter()
                .map(|c| c.length_m * count(c))
                .fold(0.0, f64::max),
        )
    }

    pub(crate) fn choose(&self, mut request: GridRequest) -> Result<Grid> {
        let (pixel_m, width_m) = self.limits_m(|condition| condition.chosen);
        // Only a plane wave in a vacuum has no length to resolve.
        let pixel_m = if pixel_m.is_finite() { pixel_m } else { 0.01 };
        if let Some((length_m, multiple)) = self.cell {
            let at_most_m =
                OutOfRange::positive("the grid's pixel", request.pixel_m.unwrap_or(pixel_m))?;
            let pixels = multiple * (length_m / (at_most_m * multiple) - 1e-9).ceil().max(1.0);
            request.pixel_m = Some(length_m / pixels);
        }
        let points = request
            .points
            .unwrap_or_else(|| quick_size(width_m / request.pixel_m.unwrap_or(pixel_m)));
        // With too few points for both margins, give up some of each, as far as the limits allow.
        let pixel_m = request.pixel_m.unwrap_or_else(|| {
            let (largest_m, narrowest_m) = self.limits_m(|condition| condition.least);
            let balanced_m = (pixel_m * width_m / points.max(1) as f64)
                .sqrt()
                .max(pixel_m);
            balanced_m
                .max(narrowest_m / points.max(1) as f64)
                .min(largest_m)
        });
        let grid = Grid::new(points, pixel_m)?;
        let broken = self.broken_by(grid);
        if broken.is_empty() {
            return Ok(grid);
        }
        let (largest_m, narrowest_m) = self.limits_m(|condition| condition.least);
        let needed = (narrowest_m / largest_m).ceil();
        let help = if needed > MAX_POINTS as f64 {
            format!(
                "this needs {needed} points a side and the most is {MAX_POINTS}: choose a smaller zenith angle or aperture, or a longer wavelength"
            )
        } else {
            format!(
                "leave the grid out to have one chosen, or give a pixel of at most {} and a width of at least {}",
                length(largest_m),
                length(narrowest_m)
            )
        };
        Err(Error::settings(format!(
            "a grid of {points} points of {} breaks {}",
            length(pixel_m),
            broken.join(", and ")
        ))
        .with_help(help))
    }

    fn broken_by(&self, grid: Grid) -> Vec<String> {
        const ROUNDING: f64 = 1.0 + 1e-9;
        let coarse = self
            .to_resolve
            .iter()
            .filter(|c| grid.pixel_m() * c.least > c.length_m * ROUNDING)
            .map(|c| {
                format!(
                    "the {} sampling condition ({}, {}, needs {} pixels across it)",
                    c.name,
                    c.length,
                    length(c.length_m),
                    c.least
                )
            });
        let narrow = self
            .to_span
            .iter()
            .filter(|c| grid.width_m() * ROUNDING < c.length_m * c.least)
            .map(|c| {
                format!(
                    "the {} sampling condition (the grid must be {} times as wide as {}, {})",
                    c.name,
                    c.least,
                    c.length,
                    length(c.length_m)
                )
            });
        coarse.chain(narrow).collect()
    }
}

/// The first size of at least `points` whose transform is quick.
fn quick_size(points: f64) -> usize {
    let sizes = (4..=10).flat_map(|power| [4, 5, 6].map(|factor| factor << power));
    sizes
        .take_while(|&size| size < MAX_POINTS)
        .find(|&size| size as f64 >= points - 1e-6)
        .unwrap_or(MAX_POINTS)
}

fn length(metres: f64) -> String {
    if metres < 1.0 {
        format!("{:.2} mm", metres * 1e3)
    } else {
        format!("{metres:.2} m")
    }
}
