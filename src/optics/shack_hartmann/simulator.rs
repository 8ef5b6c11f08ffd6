//! A simulated SHIMM: starlight propagated to a lenslet array, and imaged by a noisy camera.

use std::f64::consts::TAU;

use ndarray::Array2;
use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};
use rayon::prelude::*;

use super::Camera;
use crate::error::Result;
use crate::numeric::seed::{Random, random_stream};
use crate::optics::link::SlantPath;
use crate::optics::propagation::arrays::RowMajor;
use crate::optics::propagation::fft::Fft2;
use crate::optics::propagation::kernels::{complex_normal, phasor};
use crate::optics::propagation::{Complex32, GridRequest, Light, Simulation, View};
use crate::physics::Wavelength;

/// Camera pixels from one spot to the next. Two of them span λ/d.
const PITCH_PX: usize = 16;
const LENSLETS: usize = 6;
/// Pixels along a side of the frame: the spots, and a margin for them to move in.
pub(crate) const FRAME_SIDE: usize = (LENSLETS + 1) * PITCH_PX;
pub(crate) const GAIN_E_PER_ADU: f64 = 2.0;
const BIAS_ADU: f32 = 100.0;
/// Frames are made this many at a time, which bounds the memory.
const BATCH: usize = 64;

/// A telescope behind 6 × 6 lenslets, of which 20 are fully lit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SimulatedShimm {
    pub wavelength: Wavelength,
    pub subaperture_m: f64,
    /// The mean signal of a fully lit sub-aperture in one frame.
    pub star_e: f64,
    /// The sky in one pixel of one frame.
    pub sky_e: f64,
    pub read_noise_e: f64,
    /// The deviation of the telescope's shake, along each axis.
    pub shake_rad: f64,
}

impl SimulatedShimm {
    pub fn camera(&self) -> Camera {
        Camera {
            pixel_rad: self.wavelength.m() / (2.0 * self.subaperture_m),
            gain_e_per_adu: Some(GAIN_E_PER_ADU),
            saturation_adu: f64::from(u16::MAX),
        }
    }

    /// Hands `count` independent, instantaneous frames to `take`, a batch at a time.
    pub fn observe(
        &self,
        path: &SlantPath,
        count: usize,
        seed: u64,
        mut take: impl FnMut(Vec<Array2<u16>>) -> Result<()>,
    ) -> Result<()> {
        // Eight points across a lenslet give its spot the field of one pitch. Small r0 needs more.
        let samples = ((4.0 * self.subaperture_m / path.r0_m(self.wavelength)).ceil() as usize)
            .clamp(8, 64)
            .next_multiple_of(4);
        let request = GridRequest {
            points: None,
            pixel_m: Some(self.subaperture_m / samples as f64),
        };
        let pupil_m = LENSLETS as f64 * self.subaperture_m;
        let simulation = Simulation::sampled(
            path,
            self.wavelength,
            Light::PlaneWave,
            request,
            |sampling| sampling.span("aperture", "the aperture", pupil_m, [3.0, 6.0]),
        )?;
        let side = LENSLETS * samples;
        let (patch, optics) = (simulation.patch(side), Optics::new(samples));
        let across = simulation.grid().points() / side;
        // Pupils from one field share some of its scintillation, so no measurement rests on few fields.
        let per_field = (across * across).min(count.div_ceil(4)).max(1);
        let fields: Vec<usize> = (0..count.div_ceil(per_field)).collect();
        for fields in fields.chunks((BATCH / per_field).max(2)) {
            let arrive = |&field: &usize| {
                simulation
                    .realisation(seed, field as u64)
                    .arrival(View::at(0.0))
            };
            let arrivals: Vec<_> = fields.par_iter().map(arrive).collect();
            let frames: Vec<usize> = (fields[0] * per_field
                ..count.min((fields[0] + fields.len()) * per_field))
                .collect();
            let frame = |&frame: &usize| {
                let random = &mut random_stream(!seed, frame as u64);
                let pupil = frame % per_field * across * across / per_field;
                let corner = [pupil % across * side, pupil / across * side];
                let field = arrivals[frame / per_field - fields[0]].cut_out(
                    &patch,
                    corner,
                    &simulation.draw_coarse(random),
                );
                let shake = complex_normal(random)
                    * (self.shake_rad * TAU * simulation.grid().pixel_m() / self.wavelength.m())
                        as f32;
                self.expose(&optics.image(&field, shake), random)
            };
            for batch in frames.chunks(BATCH) {
                take(batch.par_iter().map(frame).collect())?;
            }
        }
        Ok(())
    }

    /// Counts from an image in which a fully lit spot sums to 1 on average.
    fn expose(&self, image: &Array2<f32>, random: &mut Random) -> Array2<u16> {
        let pixel = |&share: &f32| {
            let mean_e = f64::from(share) * self.star_e + self.sky_e;
            let normal: f64 = random.sample(StandardNormal);
            // From some tens of electrons on, photon noise is as good as normal, and far quicker to draw.
            let electrons = if mean_e >= 30.0 {
                mean_e + normal * (mean_e + self.read_noise_e * self.read_noise_e).sqrt()
            } else {
                Poisson::new(mean_e).map_or(0.0, |photons| random.sample(photons))
                    + normal * self.read_noise_e
            };
            ((electrons / GAIN_E_PER_ADU) as f32 + BIAS_ADU + 0.5) as u16
        };
        image.map(pixel)
    }
}

/// The pupil and the lenslets behind it.
struct Optics {
    samples: usize,
    lit: Array2<bool>,
    fft: Fft2,
}

impl Optics {
    fn new(samples: usize) -> Self {
        let side = LENSLETS * samples;
        let lenslets = |i: usize| (i as f64 + 0.5) / samples as f64 - LENSLETS as f64 / 2.0;
        // The radii of the secondary and the primary mirror, in lenslets.
        let lit = Array2::from_shape_fn((side, side), |(y, x)| {
            (0.95..3.18).contains(&lenslets(x).hypot(lenslets(y)))
        });
        Self {
            samples,
            lit,
            fft: Fft2::new(2 * samples),
        }
    }

    /// `shake` is the phase that the telescope's tilt adds from one sample to the next, along x and y.
    fn image(&self, field: &Array2<Complex32>, shake: Complex32) -> Array2<f32> {
        let (samples, padded) = (self.samples, 2 * self.samples);
        let [along_x, along_y] = [shake.re, shake.im].map(|step| {
            (0..samples)
                .map(|i| phasor(step * i as f32))
                .collect::<Vec<_>>()
        });
        let scale = 1.0 / ((samples * padded) as f32).powi(2);
        let mut image = Array2::zeros((FRAME_SIDE, FRAME_SIDE));
        let mut spot = Array2::zeros((padded, padded));
        for (row, column) in ndarray::indices((LENSLETS, LENSLETS)) {
            spot.fill(Complex32::ZERO);
            for (y, along_y) in along_y.iter().enumerate() {
                let light = &field.line(row * samples + y)[column * samples..];
                let lit = &self.lit.line(row * samples + y)[column * samples..];
                let line = spot.line_mut(y);
                for x in (0..samples).filter(|&x| lit[x]) {
                    line[x] = light[x] * along_x[x] * along_y;
                }
            }
            self.fft.forward(&mut spot);
            // The pixel of frequency `k` behind lenslet `place`, if it is on the detector.
            let pixel = |place: usize, k: usize| {
                ((place + 1) * PITCH_PX + k)
                    .checked_sub(if k < samples { 0 } else { padded })
                    .filter(|&pixel| pixel < FRAME_SIDE)
            };
            for ky in 0..padded {
                let Some(y) = pixel(row, ky) else { continue };
                let line: &mut [f32] = image.line_mut(y);
                for (kx, value) in spot.column(ky).iter().enumerate() {
                    if let Some(x) = pixel(column, kx) {
                        line[x] += value.norm_sqr() * scale;
                    }
                }
            }
        }
        image
    }
}
