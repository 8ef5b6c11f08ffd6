//! A simulated SHIMM: starlight propagated to a lenslet array, and imaged by a noisy camera.

use std::f64::consts::TAU;

use ndarray::Array2;
use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};
use rayon::prelude::*;

use super::Camera;
use super::starlight::Starlight;
use crate::error::Result;
use crate::numeric::seed::{Random, random_stream};
use crate::optics::propagation::arrays::RowMajor;
use crate::optics::propagation::fft::{Fft2, cycles};
use crate::optics::propagation::kernels::{complex_normal, phasor};
use crate::optics::propagation::{CoarseDraw, Complex32, GridRequest, View};
use crate::physics::Wavelength;

/// Camera pixels from one spot to the next. Two of them span λ/d.
const PITCH_PX: usize = 16;
const LENSLETS: usize = 6;
/// Pixels along a side of the frame: the spots, and a margin for them to move in.
pub(crate) const FRAME_SIDE: usize = (LENSLETS + 1) * PITCH_PX;
pub(crate) const GAIN_E_PER_ADU: f64 = 2.0;
const BIAS_ADU: f32 = 100.0;
/// Fields are propagated together until they make this many frames.
const BATCH: usize = 64;
/// The most frames from one field, which bounds the memory.
const MOST_PER_FIELD: usize = 512;

/// A telescope behind 6 × 6 lenslets, of which 20 are fully lit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SimulatedShimm {
    /// The wavelength that sets the pixel scale.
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

    /// Hands `count` independent frames to `take`, a batch at a time. Each is the sum of the images
    /// of its colours and moments, which all crossed the same screens.
    pub fn observe(
        &self,
        starlight: &Starlight,
        count: usize,
        seed: u64,
        mut take: impl FnMut(Vec<Array2<u16>>) -> Result<()>,
    ) -> Result<()> {
        let pupil_m = LENSLETS as f64 * self.subaperture_m;
        let simulation = starlight.simulation(GridRequest::default(), 0.0, |sampling| {
            // Eight points across a lenslet give its spot the field of one pitch.
            sampling
                .resolve("lenslet", "a lenslet", self.subaperture_m, [8.0, 8.0])
                .span("aperture", "the aperture", pupil_m, [3.0, 6.0])
                .divide(self.subaperture_m, 4)
        })?;
        let pixel_m = simulation.grid().pixel_m();
        let optics = Optics::new((self.subaperture_m / pixel_m).round() as usize);
        let side = LENSLETS * optics.points;
        let patch = simulation.patch(side);
        let samples = starlight.samples(starlight.sample_count(), || 0.5);
        let colours: Vec<_> = samples
            .iter()
            .map(|sample| {
                let shift_px = starlight
                    .slope_rad(sample.colour)
                    .map(|slope| slope / self.camera().pixel_rad);
                let focus = optics.focus(
                    sample.colour.m() / self.wavelength.m(),
                    shift_px,
                    samples.len(),
                );
                (sample, starlight.channel(&simulation, sample.colour), focus)
            })
            .collect();

        let across = simulation.grid().points() / side;
        // Pupils from one field share some of its scintillation, so fields are several if they are cheap.
        let fewest_fields = if samples.len() == 1 { 4 } else { 1 };
        let per_field = (across * across)
            .min(count.div_ceil(fewest_fields))
            .clamp(1, MOST_PER_FIELD);
        let open = |frame: usize| {
            let mut random = random_stream(!seed, frame as u64);
            let pupil = frame % per_field * across * across / per_field;
            OpenFrame {
                corner: [pupil % across * side, pupil / across * side],
                coarse: simulation.draw_coarse(&mut random),
                shake: complex_normal(&mut random),
                image: Array2::zeros((FRAME_SIDE, FRAME_SIDE)),
                random,
            }
        };
        let frames_of = |&field: &usize| {
            let realisation = simulation.realisation(seed, field as u64);
            let mut frames: Vec<OpenFrame> = (field * per_field
                ..count.min((field + 1) * per_field))
                .map(open)
                .collect();
            for (sample, channel, focus) in &colours {
                let arrival = realisation.arrival_in(channel, View::at(sample.time_s));
                let shake_step_rad = (self.shake_rad * TAU * pixel_m / sample.colour.m()) as f32;
                frames.par_iter_mut().for_each(|frame| {
                    let light = arrival.cut_out(&patch, frame.corner, &frame.coarse);
                    optics.add_image(
                        &light,
                        frame.shake * shake_step_rad,
                        focus,
                        &mut frame.image,
                    );
                });
            }
            frames
                .into_par_iter()
                .map(|mut frame| self.expose(&frame.image, &mut frame.random))
        };
        let fields: Vec<usize> = (0..count.div_ceil(per_field)).collect();
        for fields in fields.chunks((BATCH / per_field).max(2)) {
            take(fields.par_iter().flat_map(frames_of).collect())?;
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

/// A frame that is still gathering light.
struct OpenFrame {
    corner: [usize; 2],
    coarse: Vec<CoarseDraw>,
    /// The telescope's tilt along x and y, in deviations.
    shake: Complex32,
    image: Array2<f32>,
    random: Random,
}

/// The pupil and the lenslets behind it.
struct Optics {
    /// Grid points across a lenslet.
    points: usize,
    lit: Array2<bool>,
    fft: Fft2,
}

/// Where one colour's light lands on the detector.
struct Focus {
    /// Along x and along y, indexed `[lenslet, frequency]`: the pixel at or before the light, and
    /// the share that goes to the next one. `None` is off the detector.
    landings: [Array2<Option<(usize, f32)>>; 2],
    /// Makes the fully lit spot of all samples sum to 1.
    scale: f32,
}

impl Optics {
    fn new(points: usize) -> Self {
        let side = LENSLETS * points;
        let lenslets = |i: usize| (i as f64 + 0.5) / points as f64 - LENSLETS as f64 / 2.0;
        // The radii of the secondary and the primary mirror, in lenslets.
        let lit = Array2::from_shape_fn((side, side), |(y, x)| {
            (0.95..3.18).contains(&lenslets(x).hypot(lenslets(y)))
        });
        Self {
            points,
            lit,
            fft: Fft2::new(2 * points),
        }
    }

    /// A colour's spots are `magnification` times the nominal size, and dispersion shifts them.
    fn focus(&self, magnification: f64, shift_px: [f64; 2], samples: usize) -> Focus {
        let padded = 2 * self.points;
        let landings = shift_px.map(|shift_px| {
            Array2::from_shape_fn((LENSLETS, padded), |(lenslet, frequency)| {
                let at = ((lenslet + 1) * PITCH_PX) as f64
                    + shift_px
                    + magnification * cycles(frequency, padded);
                (0.0..(FRAME_SIDE - 1) as f64)
                    .contains(&at)
                    .then(|| (at as usize, at.fract() as f32))
            })
        });
        Focus {
            landings,
            scale: 1.0 / (samples as f32 * ((self.points * padded) as f32).powi(2)),
        }
    }

    /// `shake` is the phase that the telescope's tilt adds from one point to the next, along x and y.
    fn add_image(
        &self,
        field: &Array2<Complex32>,
        shake: Complex32,
        focus: &Focus,
        image: &mut Array2<f32>,
    ) {
        let points = self.points;
        let [along_x, along_y] = [shake.re, shake.im].map(|step| {
            (0..points)
                .map(|i| phasor(step * i as f32))
                .collect::<Vec<_>>()
        });
        let pixels = image.flat_mut();
        let mut spot = Array2::zeros((2 * points, 2 * points));
        for (row, column) in ndarray::indices((LENSLETS, LENSLETS)) {
            spot.fill(Complex32::ZERO);
            for (y, along_y) in along_y.iter().enumerate() {
                let light = &field.line(row * points + y)[column * points..];
                let lit = &self.lit.line(row * points + y)[column * points..];
                let line = spot.line_mut(y);
                for x in (0..points).filter(|&x| lit[x]) {
                    line[x] = light[x] * along_x[x] * along_y;
                }
            }
            self.fft.forward(&mut spot);
            let y_landings = focus.landings[1].line(row);
            for (kx, x_landing) in focus.landings[0].line(column).iter().enumerate() {
                let Some((x, rightwards)) = *x_landing else {
                    continue;
                };
                for (value, y_landing) in spot.line(kx).iter().zip(y_landings) {
                    let Some((y, upwards)) = *y_landing else {
                        continue;
                    };
                    let light = value.norm_sqr() * focus.scale;
                    for (y, light) in [(y, light * (1.0 - upwards)), (y + 1, light * upwards)] {
                        pixels[y * FRAME_SIDE + x] += light * (1.0 - rightwards);
                        pixels[y * FRAME_SIDE + x + 1] += light * rightwards;
                    }
                }
            }
        }
    }
}
