//! Finds the square lattice of spots in a mean frame.

use ndarray::{Array2, ArrayView2};
use rustfft::num_complex::Complex64;

use crate::error::{Error, Result};
use crate::numeric::quantile::median;

/// Spots that peak under this share of the brightest are far from fully lit.
const THRESHOLD: f32 = 0.3;
/// A closer lattice leaves no room for a window and an annulus.
const MIN_PITCH_PX: f64 = 6.0;
/// More bright patches than this are noise, not spots.
const MAX_PATCHES: usize = 2000;

/// Positions are complex numbers, x + iy in pixels.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lattice {
    /// From one column to the next. Times i, it leads from one row to the next.
    pub step: Complex64,
    /// The column and row of each spot, and its mean position.
    pub spots: Vec<([i32; 2], Complex64)>,
}

impl Lattice {
    pub fn find(image: ArrayView2<f32>) -> Result<Self> {
        let refuse = |cause: String| Error::data(format!("no grid of spots was found: {cause}"));
        let centres = bright_patches(&smoothed(image));
        if !(4..=MAX_PATCHES).contains(&centres.len()) {
            return Err(refuse(format!(
                "the mean frame has {} bright patches",
                centres.len()
            )));
        }
        let to_nearest = |&centre: &Complex64| {
            let others = centres
                .iter()
                .filter(|&&other| other != centre)
                .map(|other| other - centre);
            others
                .min_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()))
                .unwrap_or_default()
        };
        let steps: Vec<Complex64> = centres.iter().map(to_nearest).collect();
        let pitch = median(steps.iter().map(|step| step.norm()));
        if pitch < MIN_PITCH_PX {
            return Err(refuse(format!(
                "the bright patches are {pitch:.1} pixels apart, and {MIN_PITCH_PX} are needed"
            )));
        }
        // The fourth power makes the lattice's four directions one.
        let turn = steps
            .iter()
            .filter(|step| (step.norm() / pitch - 1.0).abs() < 0.2)
            .map(|step| step.powu(4))
            .sum::<Complex64>();
        let mut step = Complex64::from_polar(pitch, turn.arg() / 4.0);
        let middle = centres.iter().sum::<Complex64>() / centres.len() as f64;
        let mut origin = centres
            .iter()
            .copied()
            .min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()))
            .unwrap_or(middle);

        let mut placed = Vec::new();
        for _refinement in 0..3 {
            let place = |&centre: &Complex64| {
                let exact = (centre - origin) / step;
                let whole = Complex64::new(exact.re.round(), exact.im.round());
                ((exact - whole).norm() < 0.25).then_some((whole, centre))
            };
            placed = centres.iter().filter_map(place).collect();
            if placed.len() < 4 || 4 * placed.len() < 3 * centres.len() {
                return Err(refuse(format!(
                    "only {} of {} bright patches lie on a square lattice",
                    placed.len(),
                    centres.len()
                )));
            }
            let count = placed.len() as f64;
            let (mean_place, mean_centre) = placed.iter().fold(
                (Complex64::ZERO, Complex64::ZERO),
                |sums, (place, centre)| (sums.0 + place / count, sums.1 + centre / count),
            );
            let spread: f64 = placed
                .iter()
                .map(|(place, _)| (place - mean_place).norm_sqr())
                .sum();
            step = placed
                .iter()
                .map(|(place, centre)| (place - mean_place).conj() * centre)
                .sum::<Complex64>()
                / spread;
            origin = mean_centre - step * mean_place;
        }
        let least = placed.iter().fold([0.0f64; 2], |least, (place, _)| {
            [least[0].min(place.re), least[1].min(place.im)]
        });
        let mut spots: Vec<_> = placed
            .iter()
            .map(|(place, centre)| {
                (
                    [(place.re - least[0]) as i32, (place.im - least[1]) as i32],
                    *centre,
                )
            })
            .collect();
        spots.sort_by_key(|&([column, row], _)| (row, column));
        spots.dedup_by_key(|(place, _)| *place);
        Ok(Self { step, spots })
    }
}

/// The image without its hot pixels or its median level, averaged over 3 × 3 pixels.
fn smoothed(image: ArrayView2<f32>) -> Array2<f32> {
    let finite = image.iter().filter(|value| value.is_finite());
    let level = median(finite.map(|&value| f64::from(value))) as f32;
    let (height, width) = image.dim();
    let inner = || {
        (1..height.saturating_sub(1))
            .flat_map(|y| (1..width.saturating_sub(1)).map(move |x| [y, x]))
    };
    let mut clean = Array2::zeros(image.dim());
    for pixel in inner() {
        let brightest = neighbours(pixel)
            .iter()
            .fold(f32::NAN, |most, &next| most.max(image[next]));
        let value = (image[pixel] - level).min(3.0 * (brightest - level).abs());
        clean[pixel] = if value.is_finite() { value } else { 0.0 };
    }
    let mut smooth = Array2::zeros(image.dim());
    for [y, x] in inner() {
        let across = |y: usize| clean[[y, x - 1]] + clean[[y, x]] + clean[[y, x + 1]];
        smooth[[y, x]] = (across(y - 1) + across(y) + across(y + 1)) / 9.0;
    }
    smooth
}

/// The four pixels that share an edge with one that is not on the border.
fn neighbours([y, x]: [usize; 2]) -> [[usize; 2]; 4] {
    [[y, x - 1], [y, x + 1], [y - 1, x], [y + 1, x]]
}

/// The centre of light of each connected patch above the threshold. The image's border is zero.
fn bright_patches(image: &Array2<f32>) -> Vec<Complex64> {
    let threshold = THRESHOLD * image.iter().copied().fold(0.0, f32::max);
    let mut unseen = image.map(|&value| value > threshold);
    let mut centres = Vec::new();
    for (y, x) in ndarray::indices(image.dim()) {
        let (mut waiting, mut moment, mut light) = (Vec::new(), Complex64::ZERO, 0.0);
        waiting.extend(std::mem::take(&mut unseen[[y, x]]).then_some([y, x]));
        while let Some([y, x]) = waiting.pop() {
            let weight = f64::from(image[[y, x]] - threshold);
            moment += Complex64::new(x as f64, y as f64) * weight;
            light += weight;
            waiting.extend(
                neighbours([y, x])
                    .into_iter()
                    .filter(|&next| std::mem::take(&mut unseen[next])),
            );
        }
        centres.extend((light > 0.0).then(|| moment / light));
    }
    centres
}
