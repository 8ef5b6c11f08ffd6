//! The centroid and flux of each spot, less the background in an annulus around it (§4.2).

use ndarray::ArrayView2;
use rustfft::num_complex::Complex64;

use super::lattice::Lattice;
use super::{Spot, SpotState};
use crate::error::{Error, OutOfRange, Result};
use crate::optics::propagation::arrays::RowMajor;
use crate::optics::propagation::kernels::vectorised;

/// The radius of the window and the outer radius of the annulus, as shares of the pitch.
const WINDOW: f64 = 0.38;
const ANNULUS: f64 = 0.54;
/// A spot is lost if its flux is under this many deviations of the background's noise.
const LEAST_SIGNAL: f64 = 3.0;
/// The window follows the spot until it moves by less than this share of the pitch.
const SETTLED: f64 = 0.01;
const MAX_MOVES: usize = 8;
const LANES: usize = 8;

/// What turns pixel values into angles and noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The angle on the sky of one pixel.
    pub pixel_rad: f64,
    /// Electrons per count. Without it the spot's own photon noise stays in the scintillation index.
    pub gain_e_per_adu: Option<f64>,
    /// A pixel at or above this is saturated.
    pub saturation_adu: f64,
}

impl Camera {
    /// A camera of unknown gain that never saturates.
    pub fn new(pixel_rad: f64) -> Result<Self> {
        let pixel_rad = OutOfRange::positive("the pixel scale", pixel_rad)?;
        Ok(Self {
            pixel_rad,
            gain_e_per_adu: None,
            saturation_adu: f64::INFINITY,
        })
    }
}

/// Where the spots lie on the detector.
#[derive(Clone, Debug, PartialEq)]
pub struct SpotGrid {
    lattice: Lattice,
    size: [usize; 2],
    /// The x and y of each pixel in a square patch about a spot, padded to whole vectors.
    offsets: [Vec<f32>; 2],
    reach: usize,
}

/// Sums over the window and over the annulus of one patch.
struct Moments {
    area: f64,
    light: f64,
    /// Σ x + iy, unweighted and weighted by light.
    centre: Complex64,
    light_centre: Complex64,
    ring_area: f64,
    background: f64,
    background_variance: f64,
    peak: f64,
}

impl SpotGrid {
    /// As [`SpotGrid::find_in`], for a frame given row by row.
    pub fn find(mean_frame: &[f32], width: usize) -> Result<Self> {
        let count = mean_frame.len();
        let frame = (width >= 3 && count.is_multiple_of(width))
            .then(|| ArrayView2::from_shape((count / width, width), mean_frame).ok())
            .flatten()
            .ok_or_else(|| {
                Error::data(format!("{count} pixels do not make a frame {width} wide"))
            })?;
        Self::find_in(frame)
    }

    /// Finds the spots in the mean of many frames, indexed `[y, x]`. They must lie on a square
    /// lattice, at any angle, 6 or more pixels apart.
    pub fn find_in(mean_frame: ArrayView2<f32>) -> Result<Self> {
        let lattice = Lattice::find(mean_frame)?;
        let reach = (ANNULUS * lattice.step.norm() + 0.5).ceil() as usize;
        let side = 2 * reach + 1;
        let mut offsets = [Vec::new(), Vec::new()];
        for (row, column) in ndarray::indices((side, side)) {
            offsets[0].push(column as f32 - reach as f32);
            offsets[1].push(row as f32 - reach as f32);
        }
        for along_axis in &mut offsets {
            // The padding lies outside every window.
            along_axis.resize((side * side).next_multiple_of(LANES), 2.0 * side as f32);
        }
        Ok(Self {
            lattice,
            size: [mean_frame.ncols(), mean_frame.nrows()],
            offsets,
            reach,
        })
    }

    /// The distance between neighbouring spots, in pixels.
    pub fn pitch_px(&self) -> f64 {
        self.lattice.step.norm_sqr().sqrt()
    }

    /// The column and row of each spot, and its mean x and y in pixels.
    pub fn spots(&self) -> impl Iterator<Item = ([i32; 2], [f64; 2])> {
        self.lattice
            .spots
            .iter()
            .map(|&(place, centre)| (place, [centre.re, centre.im]))
    }

    /// Measures every spot of a frame of the shape in which the grid was found, indexed `[y, x]`.
    pub fn measure_array(&self, frame: ArrayView2<f32>, camera: &Camera) -> Result<Vec<Spot>> {
        let [width, height] = self.size;
        if frame.dim() != (height, width) {
            return Err(Error::data(format!(
                "a frame has {} × {} pixels, and not {width} × {height}",
                frame.ncols(),
                frame.nrows()
            )));
        }
        self.measure(frame.as_standard_layout().flat(), camera)
    }

    /// As [`SpotGrid::measure_array`], for a frame given row by row.
    pub fn measure(&self, frame: &[f32], camera: &Camera) -> Result<Vec<Spot>> {
        let [width, height] = self.size;
        if frame.len() != width * height {
            return Err(Error::data(format!(
                "a frame has {} pixels, and not {width} × {height}",
                frame.len()
            )));
        }
        let mut patch = Patch {
            values: vec![0.0; self.offsets[0].len()],
            present: vec![1.0; self.offsets[0].len()],
        };
        let (mut spots, mut common, mut found) = (Vec::new(), Complex64::ZERO, 0.0);
        for &(place, home) in &self.lattice.spots {
            // Spots move together, so the search starts where those before this one were found.
            let (spot, shift) = self.follow(frame, camera, (place, home), common, &mut patch);
            if spot.state != SpotState::Lost {
                found += 1.0;
                common += (shift - common) / found;
            }
            spots.push(spot);
        }
        Ok(spots)
    }

    /// Moves the window on to one spot. A window that stayed put would cut the wings unevenly,
    /// and understate the motion.
    fn follow(
        &self,
        frame: &[f32],
        camera: &Camera,
        (place, home): ([i32; 2], Complex64),
        start: Complex64,
        patch: &mut Patch,
    ) -> (Spot, Complex64) {
        let pitch = self.pitch_px();
        let (mut centre, mut spot) = (home + start, Spot::new(place, [f64::NAN; 2], f64::NAN));
        for _ in 0..MAX_MOVES {
            let on_detector = |at: f64, size: usize| {
                (WINDOW * pitch - 0.5..=size as f64 - 0.5 - WINDOW * pitch).contains(&at)
            };
            if !(on_detector(centre.re, self.size[0]) && on_detector(centre.im, self.size[1])) {
                break;
            }
            let pixel = Complex64::new(centre.re.round(), centre.im.round());
            let level = self.cut(frame, pixel, patch);
            let sums = self.moments(patch, centre - pixel);
            let flux = sums.light - sums.background * sums.area;
            let noise = sums.background_variance * sums.area * (1.0 + sums.area / sums.ring_area);
            (spot.flux, spot.background) = (flux, (sums.background + level) * sums.area);
            spot.flux_noise_variance = noise
                + camera
                    .gain_e_per_adu
                    .map_or(0.0, |gain| flux.max(0.0) / gain);
            if flux <= 0.0 {
                break;
            }
            let next = pixel + (sums.light_centre - sums.centre * sums.background) / flux;
            let (moved, shift) = ((next - centre).norm_sqr().sqrt(), next - home);
            let at_home = shift.re.abs().max(shift.im.abs()) < pitch / 2.0;
            if !at_home {
                break;
            }
            if moved < SETTLED * pitch && flux > LEAST_SIGNAL * noise.sqrt() {
                let slope = shift * self.lattice.step.conj() / pitch * camera.pixel_rad;
                spot.slope_rad = [slope.re, slope.im];
                spot.state = if sums.peak + level >= camera.saturation_adu - 0.5 {
                    SpotState::Saturated
                } else {
                    SpotState::Good
                };
                return (spot, shift);
            }
            centre = next;
        }
        (spot, start)
    }

    /// Copies the pixels about `pixel`, less a level that is returned, to keep the sums precise.
    fn cut(&self, frame: &[f32], pixel: Complex64, patch: &mut Patch) -> f64 {
        let ([width, height], side) = (self.size, 2 * self.reach + 1);
        let (x, y) = (pixel.re as usize, pixel.im as usize);
        let columns = x.saturating_sub(self.reach)..(x + self.reach + 1).min(width);
        let rows = y.saturating_sub(self.reach)..(y + self.reach + 1).min(height);
        let level = frame[rows.start * width + x].min(frame[y * width + columns.start]);
        let whole = columns.len() == side && rows.len() == side;
        patch.present.fill(if whole { 1.0 } else { 0.0 });
        for row in rows {
            let start = (row + self.reach - y) * side + columns.start + self.reach - x;
            let line = &frame[row * width..][columns.clone()];
            patch.values[start..][..line.len()]
                .iter_mut()
                .zip(line)
                .for_each(|(out, value)| *out = value - level);
            if !whole {
                patch.present[start..][..line.len()].fill(1.0);
            }
        }
        f64::from(level)
    }

    /// The window and the annulus are centred at `centre` in the patch, and have edges a pixel wide.
    fn moments(&self, patch: &Patch, centre: Complex64) -> Moments {
        let [inner, outer] = [WINDOW, ANNULUS].map(|share| (share * self.pitch_px()) as f32);
        let (x0, y0) = (centre.re as f32, centre.im as f32);
        let [xs, ys, values, present] = [
            &self.offsets[0],
            &self.offsets[1],
            &patch.values,
            &patch.present,
        ]
        .map(|all| all.as_chunks::<LANES>().0);
        let sums = vectorised(
            #[inline(always)]
            || {
                let mut sums = [[0.0f32; LANES]; 10];
                let (inner_slope, outer_slope) = (0.5 / inner, 0.5 / outer);
                for (((xs, ys), values), present) in xs.iter().zip(ys).zip(values).zip(present) {
                    for lane in 0..LANES {
                        let (x, y, value) = (xs[lane], ys[lane], values[lane]);
                        let squared = (x - x0) * (x - x0) + (y - y0) * (y - y0);
                        let window = present[lane]
                            * ((inner * inner - squared) * inner_slope + 0.5).clamp(0.0, 1.0);
                        let ring = present[lane]
                            * ((outer * outer - squared) * outer_slope + 0.5).clamp(0.0, 1.0)
                            - window;
                        let (light, sky) = (window * value, ring * value);
                        sums[0][lane] += window;
                        sums[1][lane] += light;
                        sums[2][lane] += window * x;
                        sums[3][lane] += window * y;
                        sums[4][lane] += light * x;
                        sums[5][lane] += light * y;
                        sums[6][lane] += ring;
                        sums[7][lane] += sky;
                        sums[8][lane] += sky * value;
                        sums[9][lane] = if light > sums[9][lane] {
                            light
                        } else {
                            sums[9][lane]
                        };
                    }
                }
                sums
            },
        );
        let total = |index: usize| sums[index].iter().map(|&lane| f64::from(lane)).sum::<f64>();
        let (ring_area, background) = (total(6), total(7) / total(6));
        Moments {
            area: total(0),
            light: total(1),
            centre: Complex64::new(total(2), total(3)),
            light_centre: Complex64::new(total(4), total(5)),
            ring_area,
            background,
            background_variance: (total(8) / ring_area - background * background).max(0.0),
            peak: f64::from(sums[9].iter().copied().fold(0.0, f32::max)),
        }
    }
}

/// The pixels about one spot, and for each a 1 if it is on the detector.
struct Patch {
    values: Vec<f32>,
    present: Vec<f32>,
}
