//! The light that reaches a simulated monitor in one frame: its colours, the moments at which they
//! arrive, and the way that each takes through the layers.

use crate::error::Result;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::optics::propagation::{Channel, GridRequest, Light, Sampling, Simulation};
use crate::physics::models::Bufton;
use crate::physics::{Crossing, Profile, Ray, Response, Wavelength};

/// The direction of rising elevation on the grid: (1, 4)/√17. Screens repeat, so along an axis two
/// colours one grid width apart would meet the same air. At this slant that takes √17 widths.
const UP: [f64; 2] = [0.242_535_625_036_333, 0.970_142_500_145_332];
const ACROSS: [f64; 2] = [UP[1], -UP[0]];
/// Steps of the golden ratio spread any number of moments evenly, in no order of colour.
const GOLDEN: f64 = 0.618_033_988_749_895;
const FEWEST_SAMPLES: usize = 8;
const MOST_SAMPLES: usize = 32;
const SPECTRUM_SLICES: usize = 100;

/// An instrument's view of a star through a profile.
#[derive(Clone, Debug)]
pub(crate) struct Starlight {
    pub response: Response,
    /// The layers that hold turbulence, nearest first. Their winds blow across the plane of elevation.
    pub path: SlantPath,
    crossings: Vec<Crossing>,
    /// The rise of the star's image for unit refractivity.
    dispersion_rad: f64,
    /// The optical depth of the line of sight at 1 µm, which goes as λ⁻⁴.
    rayleigh_depth: f64,
}

/// One colour at one moment. All samples of a frame carry the same share of its photons.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub colour: Wavelength,
    pub time_s: f64,
}

impl Starlight {
    /// A layer without a wind has Bufton's, as in [`Response::scintillation_index`].
    pub fn new(
        response: Response,
        profile: &Profile,
        ray: &Ray,
        outer_scale_m: Option<f64>,
    ) -> Self {
        let mut layers = profile.layers().to_vec();
        layers.retain(|layer| layer.cn2dh > 0.0);
        layers.sort_by(|a, b| a.height_m.total_cmp(&b.height_m));
        let crossings: Vec<Crossing> = layers
            .iter()
            .map(|layer| ray.crossing(layer.height_m))
            .collect();
        let slant = layers.iter().zip(&crossings).map(|(layer, crossing)| {
            let wind_m_s = layer
                .wind_speed_m_s
                .unwrap_or_else(|| Bufton::STANDARD.speed_m_s(layer.height_m));
            SlantLayer::new(
                crossing.distance_m,
                crossing.secant * layer.cn2dh,
                ACROSS.map(|share| share * wind_m_s),
            )
        });
        let mut path = SlantPath::new(slant.collect());
        path.outer_scale_m = outer_scale_m;
        let nearby = ray.crossing(1.0);
        Self {
            response,
            path,
            crossings,
            dispersion_rad: nearby.dispersion_m / nearby.distance_m,
            rayleigh_depth: 0.0,
        }
    }

    /// The band is flat in photons above air whose optical depth at 1 µm is `rayleigh_depth`.
    pub fn reddened(self, rayleigh_depth: f64) -> Self {
        Self {
            rayleigh_depth,
            ..self
        }
    }

    /// Without the layers at the pupil, which change the phase alone.
    pub(super) fn aloft(mut self) -> Self {
        self.path.layers.retain(|layer| layer.distance_m > 0.0);
        self.crossings.retain(|crossing| crossing.distance_m > 0.0);
        self
    }

    /// The colour that `share` of the photons are bluer than.
    fn colour(&self, share: f64) -> Wavelength {
        let band = self.response.band();
        let [blue, red] = band.ends();
        let transmitted =
            |colour: Wavelength| (-self.rayleigh_depth * (1e3 / colour.nm()).powi(4)).exp();
        let photons: Vec<f64> = band
            .colours(SPECTRUM_SLICES)
            .into_iter()
            .map(transmitted)
            .collect();
        let mut left = share * photons.iter().sum::<f64>();
        let mut slices = 0.0;
        for slice in &photons {
            slices += (left / slice).clamp(0.0, 1.0);
            left -= slice;
        }
        let nm = blue.nm() + (red.nm() - blue.nm()) * slices / photons.len() as f64;
        Wavelength::from_nm(nm).unwrap_or(red)
    }

    /// How far apart the middle 90% of the photons cross a layer.
    fn spread_m(&self, crossing: &Crossing) -> f64 {
        crossing
            .offset_m(self.colour(0.05), self.colour(0.95))
            .abs()
    }

    /// Enough samples that neighbouring colours share their speckles, as far as the most allows.
    pub(super) fn sample_count(&self) -> usize {
        let band = self.response.band();
        if band.is_one_colour() && self.response.exposure_s() == 0.0 {
            return 1;
        }
        let speckles_apart = |crossing: &Crossing| {
            let fresnel_m = (band.centre().m() * crossing.distance_m).sqrt();
            self.spread_m(crossing) / fresnel_m.max(self.response.subaperture_m())
        };
        let most_apart = self
            .crossings
            .iter()
            .map(speckles_apart)
            .fold(0.0, f64::max);
        ((6.0 * most_apart) as usize).min(MOST_SAMPLES - FEWEST_SAMPLES) + FEWEST_SAMPLES
    }

    /// One sample from each of `count` equal shares of the photons. `place` gives numbers from 0 to
    /// 1: the first moment within the exposure, and then each colour within its share.
    pub(super) fn samples(&self, count: usize, mut place: impl FnMut() -> f64) -> Vec<Sample> {
        let first_moment = place();
        let sample = |index: usize| Sample {
            colour: self.colour((index as f64 + place()) / count as f64),
            time_s: self.response.exposure_s() * (first_moment + index as f64 * GOLDEN).fract(),
        };
        (0..count).map(sample).collect()
    }

    /// A grid for the bluest light, which is the hardest to sample. The rest of a band then has a
    /// margin of its own, so a band keeps only `band_margin` of the usual one.
    pub(super) fn simulation(
        &self,
        request: GridRequest,
        band_margin: f64,
        receiver: impl FnOnce(Sampling) -> Sampling,
    ) -> Result<Simulation> {
        let spread_m = self
            .crossings
            .last()
            .map_or(0.0, |highest| self.spread_m(highest));
        let conditions = |sampling: Sampling| {
            let sampling = receiver(sampling);
            if self.response.band().is_one_colour() {
                return sampling;
            }
            sampling
                .span(
                    "dispersion",
                    "the spread of the colours at the highest layer",
                    spread_m,
                    [0.25, 0.35],
                )
                .with_less_margin(band_margin)
        };
        Simulation::sampled(
            &self.path,
            self.colour(0.01),
            Light::PlaneWave,
            request,
            conditions,
        )
    }

    /// Blue light crosses a layer higher up, which is as if the layer lay lower.
    pub(super) fn channel(&self, simulation: &Simulation, colour: Wavelength) -> Channel {
        let centre = self.response.band().centre();
        let shift_m =
            |crossing: &Crossing| UP.map(|share| -share * crossing.offset_m(colour, centre));
        simulation.channel(colour, self.crossings.iter().map(shift_m).collect())
    }

    /// The direction in which a colour travels at the pupil, from that of the band's centre.
    pub(super) fn slope_rad(&self, colour: Wavelength) -> [f64; 2] {
        let refractivity = colour.refractivity() - self.response.band().centre().refractivity();
        UP.map(|share| -share * self.dispersion_rad * refractivity)
    }
}
