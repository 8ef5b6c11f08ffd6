//! Running sums over frames, for every pair of sub-apertures.

use std::collections::BTreeMap;

use crate::error::{Error, Result};

/// Memory grows with the square of this.
const MAX_SUBAPERTURES: usize = 256;
/// The widest separation, in sub-apertures, along either axis.
const MAX_REACH: u32 = 40;
/// Frames are summed in consecutive blocks, whose scatter gives the errors. When there are this
/// many, neighbours merge.
const MAX_BLOCKS: usize = 32;

/// Whether a spot's slope can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpotState {
    /// It can.
    Good,
    /// A pixel reached the camera's limit.
    Saturated,
    /// It is too faint to find, or has left its place.
    Lost,
}

/// One sub-aperture in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spot {
    /// Its column and row.
    pub subaperture: [i32; 2],
    /// The angle of arrival, towards higher columns and higher rows.
    pub slope_rad: [f64; 2],
    /// Its light above the background, in any unit; NaN if unknown. It counts even if the spot is
    /// lost, or deep fades would be missing from the scintillation.
    pub flux: f64,
    /// The variance that photon and camera noise add to `flux`.
    pub flux_noise_variance: f64,
    /// The background that was taken out of `flux`.
    pub background: f64,
    /// Whether the slope is used.
    pub state: SpotState,
}

impl Spot {
    /// A spot without noise. It is lost if a slope is not finite or the flux is not above zero.
    pub fn new(subaperture: [i32; 2], slope_rad: [f64; 2], flux: f64) -> Self {
        let found = slope_rad.iter().all(|slope| slope.is_finite()) && flux > 0.0;
        let state = if found {
            SpotState::Good
        } else {
            SpotState::Lost
        };
        Self {
            subaperture,
            slope_rad,
            flux,
            flux_noise_variance: 0.0,
            background: 0.0,
            state,
        }
    }
}

/// The sums for sub-apertures a and b, which may be the same one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PairSums {
    /// The count, then Σd and Σd² of the slopes' difference along each axis.
    slopes: [f64; 5],
    /// The count, Σa, Σb and Σab of the fluxes. For a = b the noise is taken out of the last.
    fluxes: [f64; 4],
}

impl PairSums {
    fn add(&mut self, other: &Self, sign: f64) {
        let sums = self.slopes.iter_mut().chain(&mut self.fluxes);
        sums.zip(other.slopes.iter().chain(&other.fluxes))
            .for_each(|(sum, other)| *sum += sign * other);
    }

    /// The number of frames in which both slopes were good.
    pub fn frames(&self) -> f64 {
        self.slopes[0]
    }

    /// A difference holds none of the motion that the spots have in common.
    pub fn slope_difference_variance(&self, axis: usize) -> f64 {
        let (count, sum, squares) = (
            self.slopes[0],
            self.slopes[1 + 2 * axis],
            self.slopes[2 + 2 * axis],
        );
        (squares - sum * sum / count) / (count - 1.0)
    }

    /// The covariance of the fluxes, each over its own mean.
    pub fn flux_covariance(&self) -> f64 {
        let [count, a, b, products] = self.fluxes;
        products * count / (a * b) - 1.0
    }

    fn mean_flux(&self) -> f64 {
        self.fluxes[1] / self.fluxes[0]
    }
}

/// The sums of every pair, over some of the frames.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums(Vec<PairSums>);

impl Sums {
    fn index(a: usize, b: usize) -> usize {
        a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
    }

    pub fn pair(&self, a: usize, b: usize) -> PairSums {
        self.0.get(Self::index(a, b)).copied().unwrap_or_default()
    }

    pub fn plus(mut self, other: &Self, sign: f64) -> Self {
        self.0
            .resize(self.0.len().max(other.0.len()), PairSums::default());
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(sum, other)| sum.add(other, sign));
        self
    }
}

#[derive(Clone, Debug)]
struct Subaperture {
    place: [i32; 2],
    saturated: usize,
    kept: bool,
}

/// What the fit needs of one measurement's frames, in memory that does not grow with their number.
#[derive(Clone, Debug, Default)]
pub struct Covariances {
    subapertures: Vec<Subaperture>,
    numbers: BTreeMap<[i32; 2], usize>,
    pub(super) blocks: Vec<Sums>,
    /// A block holds 2 to this power of frames.
    doublings: u32,
    frames: usize,
}

impl Covariances {
    /// Adds the next frame. Fails, and adds no frame, if a sub-aperture is in it twice, or if they
    /// come to more than 256 or lie more than 40 apart.
    pub fn add(&mut self, frame: &[Spot]) -> Result<()> {
        let mut spots = frame
            .iter()
            .map(|spot| Ok((self.number(spot.subaperture)?, spot)))
            .collect::<Result<Vec<_>>>()?;
        spots.sort_by_key(|&(number, _)| number);
        if let Some(twice) = spots.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let [column, row] = twice[0].1.subaperture;
            return Err(Error::data(format!(
                "one frame holds column {column}, row {row} twice"
            )));
        }
        if self.frames >> self.doublings == MAX_BLOCKS {
            self.blocks = self
                .blocks
                .chunks(2)
                .map(|pair| pair[0].clone().plus(&pair[1], 1.0))
                .collect();
            self.doublings += 1;
        }
        let block = self.frames >> self.doublings;
        self.blocks.resize_with(block + 1, Sums::default);
        let pairs = &mut self.blocks[block].0;
        pairs.resize(Sums::index(0, self.subapertures.len()), PairSums::default());
        for (place, &(a, first)) in spots.iter().enumerate() {
            for &(b, second) in &spots[..=place] {
                let PairSums { slopes, fluxes } = &mut pairs[Sums::index(a, b)];
                if first.state == SpotState::Good && second.state == SpotState::Good {
                    let (x, y) = (
                        first.slope_rad[0] - second.slope_rad[0],
                        first.slope_rad[1] - second.slope_rad[1],
                    );
                    *slopes = [
                        slopes[0] + 1.0,
                        slopes[1] + x,
                        slopes[2] + x * x,
                        slopes[3] + y,
                        slopes[4] + y * y,
                    ];
                }
                let product = first.flux * second.flux
                    - if a == b {
                        first.flux_noise_variance
                    } else {
                        0.0
                    };
                if product.is_finite() {
                    *fluxes = [
                        fluxes[0] + 1.0,
                        fluxes[1] + first.flux,
                        fluxes[2] + second.flux,
                        fluxes[3] + product,
                    ];
                }
            }
            self.subapertures[a].saturated += usize::from(first.state == SpotState::Saturated);
        }
        self.frames += 1;
        Ok(())
    }

    fn number(&mut self, place: [i32; 2]) -> Result<usize> {
        if let Some(&number) = self.numbers.get(&place) {
            return Ok(number);
        }
        let far = |other: &Subaperture| {
            (0..2).any(|axis| other.place[axis].abs_diff(place[axis]) > MAX_REACH)
        };
        if self.subapertures.len() == MAX_SUBAPERTURES || self.subapertures.iter().any(far) {
            return Err(Error::data(format!(
                "with column {}, row {} the sub-apertures number over {MAX_SUBAPERTURES} or lie over {MAX_REACH} apart",
                place[0], place[1]
            ))
            .with_help("column and row count sub-apertures, not pixels"));
        }
        self.numbers.insert(place, self.subapertures.len());
        self.subapertures.push(Subaperture {
            place,
            saturated: 0,
            kept: true,
        });
        Ok(self.subapertures.len() - 1)
    }

    /// Leaves out the sub-apertures that the edge of the pupil or the secondary mirror shades: those
    /// whose mean flux is clearly under 95% of that of the typical bright one.
    pub fn keep_fully_lit(&mut self) {
        let total = self.total();
        let means: Vec<f64> = (0..self.subapertures.len())
            .map(|a| total.pair(a, a).mean_flux())
            .collect();
        let brightest = means.iter().copied().fold(0.0, f64::max);
        let mut bright: Vec<usize> = (0..means.len())
            .filter(|&a| means[a] >= 0.75 * brightest)
            .collect();
        bright.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        let Some(&typical) = bright.get(bright.len() / 2) else {
            return;
        };
        // Scintillation scatters the means too. Each block's own mean is taken out, for the sake of cloud.
        let scatter = |block: &Sums| {
            let fluxes = bright
                .iter()
                .map(|&a| block.pair(a, a).fluxes[1] / means[a]);
            let mean = fluxes.clone().sum::<f64>() / bright.len() as f64;
            fluxes.map(|flux| (flux - mean).powi(2)).sum::<f64>() / bright.len() as f64
        };
        let error = self.blocks.iter().map(scatter).sum::<f64>().sqrt() / self.frames as f64;
        let least = means[typical] * (0.95 - (2.5 * error).min(0.2));
        self.subapertures
            .iter_mut()
            .zip(means)
            .for_each(|(subaperture, mean)| subaperture.kept = mean >= least);
    }

    /// How many frames have been added.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The column and row of each sub-aperture that the fit uses.
    pub fn subapertures(&self) -> impl Iterator<Item = [i32; 2]> {
        self.kept().map(|(_, place)| place)
    }

    /// The share of those sub-apertures' spots that were in `state`. A missing spot is a lost one.
    pub fn share(&self, state: SpotState) -> f64 {
        let total = self.total();
        let count = |a: usize| {
            let (good, saturated) = (
                total.pair(a, a).frames(),
                self.subapertures[a].saturated as f64,
            );
            match state {
                SpotState::Good => good,
                SpotState::Saturated => saturated,
                SpotState::Lost => self.frames as f64 - good - saturated,
            }
        };
        self.kept().map(|(a, _)| count(a)).sum::<f64>()
            / (self.kept().count() * self.frames).max(1) as f64
    }

    pub(super) fn kept(&self) -> impl Iterator<Item = (usize, [i32; 2])> {
        self.subapertures
            .iter()
            .enumerate()
            .filter(|(_, subaperture)| subaperture.kept)
            .map(|(a, subaperture)| (a, subaperture.place))
    }

    pub(super) fn total(&self) -> Sums {
        self.blocks
            .iter()
            .fold(Sums::default(), |total, block| total.plus(block, 1.0))
    }
}
