//! The scintillation index of a sub-aperture by wave optics, with no camera and no noise.
//!
//! Near the horizon a band holds hundreds of independent speckle patterns, and the variance of a
//! sum over N colours would be too high by up to 1/N of one colour's. So two sets of colours and
//! moments are drawn at random and sent through the same screens. The covariance of their fluxes
//! is the index of the whole band, however few each set holds.

use ndarray::{Array2, Zip};
use rand::RngExt;
use rayon::prelude::*;

use super::Estimate;
use super::starlight::Starlight;
use crate::error::Result;
use crate::numeric::seed::random_stream;
use crate::optics::propagation::{Grid, GridRequest, Simulation, View};

/// Sub-apertures that tile a whole field.
pub(crate) struct Photometer {
    starlight: Starlight,
    simulation: Simulation,
    samples: usize,
}

impl Photometer {
    /// Each realisation propagates `samples` colours or moments; if `None`, as many as the light needs.
    pub fn new(starlight: Starlight, request: GridRequest, samples: Option<usize>) -> Result<Self> {
        let starlight = starlight.aloft();
        let side_m = starlight.response.subaperture_m();
        let simulation = starlight.simulation(request, 0.5, |sampling| {
            sampling
                .resolve("sub-aperture", "the sub-aperture", side_m, [6.0, 6.0])
                .span("sub-aperture", "the sub-aperture", side_m, [3.0, 12.0])
                .divide(side_m, 1)
        })?;
        let samples = match (starlight.sample_count(), samples) {
            (1, _) => 1,
            (needed, given) => given.unwrap_or(needed).next_multiple_of(2),
        };
        Ok(Self {
            starlight,
            simulation,
            samples,
        })
    }

    pub fn grid(&self) -> Grid {
        self.simulation.grid()
    }

    /// The propagations of one realisation.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The mean over two or more realisations, and its Monte Carlo error.
    pub fn scintillation_index(&self, realisations: u64, seed: u64) -> Estimate {
        let indices: Vec<f64> = (0..realisations)
            .into_par_iter()
            .map(|index| self.one_index(seed, index))
            .collect();
        Estimate::mean_of(&indices)
    }

    fn one_index(&self, seed: u64, index: u64) -> f64 {
        let realisation = self.simulation.realisation(seed, index);
        let random = &mut random_stream(!seed, index);
        let points = self.grid().points();
        let whole = self.simulation.patch(points);
        let side =
            (self.starlight.response.subaperture_m() / self.grid().pixel_m()).round() as usize;
        // The flux of each sub-aperture over its mean, less 1.
        let mut fluctuations = |count: usize| {
            let mut sums = Array2::<f64>::zeros((points / side, points / side));
            for sample in self.starlight.samples(count, || random.random()) {
                let channel = self.starlight.channel(&self.simulation, sample.colour);
                let arrival = realisation.arrival_in(&channel, View::at(sample.time_s));
                let field = arrival.cut_out(&whole, [0, 0], realisation.coarse());
                Zip::from(&mut sums)
                    .and(field.exact_chunks((side, side)))
                    .for_each(|sum, light| {
                        *sum += f64::from(light.fold(0.0, |flux, value| flux + value.norm_sqr()));
                    });
            }
            sums / (count * side * side) as f64 - 1.0
        };
        let products = match self.samples {
            1 => fluctuations(1).pow2(),
            both => fluctuations(both / 2) * fluctuations(both / 2),
        };
        products.sum() / products.len() as f64
    }
}
