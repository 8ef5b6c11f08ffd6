//! Split-step propagation through random phase screens (§3.2.2.1).

use ndarray::Array2;
use rustfft::num_complex::Complex32;

use super::arrays::{RowMajor, square};
use super::channel::Channel;
use super::coarse::{CoarseDraw, CoarseMotion, CoarseSpectrum, Patch};
use super::fft::Fft2;
use super::fine::{FineScreen, FineSpectrum};
use super::kernels::{add_phase, phasor, vectorised};
use super::path::View;
use super::sampling::Sampling;
use super::{Grid, GridRequest, Light, Path, WaveField};
use crate::error::{Error, Result};
use crate::numeric::seed::{Random, random_stream};
use crate::optics::link::SlantPath;
use crate::physics::Wavelength;

/// The most that the screens of one realisation may take.
const MAX_SCREEN_BYTES: usize = 1 << 30;

/// A path on a grid that samples it well, ready to draw turbulence.
#[derive(Clone, Debug)]
pub struct Simulation {
    grid: Grid,
    light: Light,
    fft: Fft2,
    fine: FineSpectrum,
    /// The colour for which the screens are drawn.
    channel: Channel,
    whole: Patch,
}

/// One random state of every slab. Frozen flow carries it through time.
///
/// Scales under 0.4 grid widths repeat once the wind has crossed the grid; larger ones never do.
#[derive(Clone, Debug)]
pub struct Realisation<'a> {
    simulation: &'a Simulation,
    fine: Vec<FineScreen>,
    coarse: Vec<CoarseDraw>,
}

/// A plane wave at the ground with only its small scales, and what gives it the large ones.
///
/// The large scales would leave a step at the edge of the periodic grid, so they join at the
/// ground. That also lets each pupil cut from one field have large scales of its own.
#[derive(Clone, Debug)]
pub(crate) struct Arrival<'a> {
    coarse: &'a CoarseSpectrum,
    pub(super) fine: WaveField,
    motion: CoarseMotion,
}

impl Simulation {
    /// Chooses what `request` leaves open. A grid that breaks a sampling condition is refused,
    /// and the error names the condition.
    pub fn new(
        path: &SlantPath,
        wavelength: Wavelength,
        light: Light,
        request: GridRequest,
    ) -> Result<Self> {
        Self::sampled(path, wavelength, light, request, |sampling| sampling)
    }

    /// As [`Simulation::new`], with the further conditions that a receiver adds.
    pub(crate) fn sampled(
        path: &SlantPath,
        wavelength: Wavelength,
        light: Light,
        request: GridRequest,
        receiver: impl FnOnce(Sampling) -> Sampling,
    ) -> Result<Self> {
        let path = Path::new(path, wavelength)?;
        let grid = receiver(Sampling::new(&path, light)?).choose(request)?;
        let bytes = path.slabs().len() * grid.len() * size_of::<f32>();
        if bytes > MAX_SCREEN_BYTES {
            let (slabs, points) = (path.slabs().len(), grid.points());
            return Err(Error::settings(format!(
                "{slabs} screens of {points}² points would take {} MB",
                bytes >> 20
            ))
            .with_help("reduce the profile to fewer equivalent layers"));
        }
        let channel = Channel::new(&path, grid, wavelength, vec![[0.0; 2]; path.slabs().len()]);
        Ok(Self {
            grid,
            light,
            fft: Fft2::new(grid.points()),
            fine: FineSpectrum::new(&path, grid),
            whole: channel.coarse.patch(grid.points()),
            channel,
        })
    }

    /// Another colour, which meets each slab that holds turbulence, nearest first, displaced by
    /// `shifts_m`. The grid was chosen for the first colour, so that should be the bluest.
    #[cfg(feature = "pipeline")]
    pub(crate) fn channel(&self, wavelength: Wavelength, shifts_m: Vec<[f64; 2]>) -> Channel {
        Channel::new(&self.channel.path, self.grid, wavelength, shifts_m)
    }

    /// The grid that was chosen or accepted.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// Realisation number `index` of the series that `seed` names. Each is independent of the
    /// others, so they can be drawn in any order and on any thread.
    pub fn realisation(&self, seed: u64, index: u64) -> Realisation<'_> {
        self.draw(&mut random_stream(seed, index))
    }

    pub(crate) fn draw(&self, random: &mut Random) -> Realisation<'_> {
        let fine = self
            .channel
            .path
            .slabs()
            .iter()
            .map(|slab| self.fine.draw(slab.cn2dz, random))
            .collect();
        Realisation {
            simulation: self,
            fine,
            coarse: self.draw_coarse(random),
        }
    }

    pub(crate) fn draw_coarse(&self, random: &mut Random) -> Vec<CoarseDraw> {
        self.channel.coarse.draw(random)
    }

    pub(crate) fn patch(&self, side: usize) -> Patch {
        self.channel.coarse.patch(side)
    }

    pub(super) fn fft(&self) -> &Fft2 {
        &self.fft
    }
}

impl<'a> Realisation<'a> {
    /// The light at the end of the path, `time_s` into the frozen flow: a plane wave at the ground,
    /// or a beam just past the last slab, from where [`WaveField::fresnel_step`] can take it on.
    pub fn field(&self, time_s: f64) -> Result<WaveField> {
        let Simulation {
            channel: Channel { path, .. },
            grid,
            fft,
            whole,
            light,
            ..
        } = self.simulation;
        match *light {
            Light::PlaneWave => {
                let arrival = self.arrival(View::at(time_s));
                let mut field = WaveField {
                    values: arrival.cut_out(whole, [0, 0], &self.coarse),
                    ..arrival.fine
                };
                // The large scales move a little light across the edges. Restoring it keeps the power exact.
                let scale = (grid.width_m() / field.power().sqrt()) as f32;
                field.values.mapv_inplace(|value| value * scale);
                Ok(field)
            }
            Light::GaussianBeam { waist_m } => {
                let mut beam = WaveField::gaussian_beam(*grid, path.wavelength(), waist_m)?;
                let mut reached_m = 0.0;
                for (slab, screen) in path.slabs().iter().zip(self.screen_arrays_rad(time_s)) {
                    beam.advance(fft, slab.distance_m - reached_m);
                    add_phase(&mut beam.values, &screen, |phase| phase);
                    reached_m = slab.distance_m;
                }
                Ok(beam)
            }
        }
    }

    /// As [`Realisation::screen_arrays_rad`], with each screen row by row.
    pub fn screens_rad(&self, time_s: f64) -> impl Iterator<Item = Vec<f32>> {
        self.screen_arrays_rad(time_s)
            .map(|screen| screen.into_raw_vec_and_offset().0)
    }

    /// The phase screen of each layer that holds turbulence, nearest first, at `time_s` and
    /// indexed `[y, x]`.
    pub fn screen_arrays_rad(&self, time_s: f64) -> impl Iterator<Item = Array2<f32>> {
        let Simulation {
            grid,
            fft,
            fine,
            channel,
            whole,
            ..
        } = self.simulation;
        let motions = channel.motions(View::at(time_s));
        let coarse_motion = channel.coarse.motion(&motions);
        let mut small = Array2::zeros(grid.shape());
        motions.into_iter().enumerate().map(move |(index, motion)| {
            fine.render(&[(&self.fine[index], motion)], fft, &mut small);
            let mut screen =
                whole.sample(&channel.coarse.at_slab(index, &self.coarse, &coarse_motion));
            screen.zip_mut_with(&small, |phase, small| *phase += small.re);
            screen
        })
    }

    pub(crate) fn arrival(&self, view: View) -> Arrival<'a> {
        self.arrival_in(&self.simulation.channel, view)
    }

    pub(crate) fn arrival_in<'b>(&self, channel: &'b Channel, view: View) -> Arrival<'b> {
        let Simulation { grid, fft, .. } = self.simulation;
        let Channel {
            path,
            phase_scale,
            coarse,
            ..
        } = channel;
        let motions = channel.motions(view);
        let mut fine = WaveField::plane_wave(*grid, path.wavelength());
        let mut phases = Array2::zeros(grid.shape());
        let mut reached_m = path.length_m();
        let downwards: Vec<usize> = (0..motions.len()).rev().collect();
        for pair in downwards.chunks(2) {
            let screens: Vec<_> = pair
                .iter()
                .map(|&slab| (&self.fine[slab], motions[slab]))
                .collect();
            self.simulation.fine.render(&screens, fft, &mut phases);
            for (place, &slab) in pair.iter().enumerate() {
                let distance_m = path.slabs()[slab].distance_m;
                fine.advance(fft, reached_m - distance_m);
                let scale = *phase_scale;
                if place == 0 {
                    add_phase(&mut fine.values, &phases, move |both| both.re * scale);
                } else {
                    add_phase(&mut fine.values, &phases, move |both| both.im * scale);
                }
                reached_m = distance_m;
            }
        }
        fine.advance(fft, reached_m);
        Arrival {
            coarse,
            fine,
            motion: coarse.motion(&motions),
        }
    }

    /// The large scales of every slab.
    #[cfg(feature = "pipeline")]
    pub(crate) fn coarse(&self) -> &[CoarseDraw] {
        &self.coarse
    }
}

impl Arrival<'_> {
    /// The whole field on the patch whose first point is at column and row `corner`.
    pub(crate) fn cut_out(
        &self,
        patch: &Patch,
        corner: [usize; 2],
        coarse: &[CoarseDraw],
    ) -> Array2<Complex32> {
        let surfaces = self.coarse.at_ground(coarse, &self.motion);
        let [phase, log_amplitude] = surfaces.map(|surface| patch.sample(&surface));
        let mut values = square(&self.fine.values, corner, patch.side()).to_owned();
        vectorised(
            #[inline(always)]
            || {
                for ((value, &phase), &log_amplitude) in values
                    .flat_mut()
                    .iter_mut()
                    .zip(phase.flat())
                    .zip(log_amplitude.flat())
                {
                    *value *= phasor(phase) * small_exp(log_amplitude);
                }
            },
        );
        values
    }

    /// The phase of the large scales alone.
    pub(super) fn coarse_phase(&self, patch: &Patch, coarse: &[CoarseDraw]) -> Array2<f32> {
        let [phase, _] = self.coarse.at_ground(coarse, &self.motion);
        patch.sample(&phase)
    }
}

/// exp x to 1e-5 for |x| < 1, which the large scales' log-amplitude stays well within.
#[inline(always)]
fn small_exp(x: f32) -> f32 {
    let x = x / 8.0;
    let eighth = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0))));
    let quarter = eighth * eighth;
    (quarter * quarter) * (quarter * quarter)
}
