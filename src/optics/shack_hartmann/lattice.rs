//! Finds the square lattice of spots in a mean frame.

use rustfft::num_complex::Complex64;

use crate::error::{Error, Result};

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
    pub fn find(image: &[f32], width: usize) -> Result<Self> {
        let refuse = |cause: String| Error::data(format!("no grid of spots was found: {cause}"));
        let centres = bright_patches(&smoothed(image, width), width);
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
        let mut steps: Vec<Complex64> = centres.iter().map(to_nearest).collect();
        steps.sort_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        let pitch = steps[steps.len() / 2].norm();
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
fn smoothed(image: &[f32], width: usize) -> Vec<f32> {
    let mut sorted: Vec<f32> = image
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    let middle = sorted.len() / 2;
    let level = if sorted.is_empty() {
        0.0
    } else {
        *sorted.select_nth_unstable_by(middle, f32::total_cmp).1
    };
    let inner = || {
        (1..(image.len() / width).saturating_sub(1))
            .flat_map(|y| (1..width - 1).map(move |x| y * width + x))
    };
    let (mut clean, mut smooth) = (vec![0.0; image.len()], vec![0.0; image.len()]);
    for i in inner() {
        let neighbour = image[i - 1]
            .max(image[i + 1])
            .max(image[i - width])
            .max(image[i + width]);
        let value = (image[i] - level).min(3.0 * (neighbour - level).abs());
        clean[i] = if value.is_finite() { value } else { 0.0 };
    }
    for i in inner() {
        smooth[i] = [i - width, i, i + width]
            .iter()
            .map(|&at| clean[at - 1] + clean[at] + clean[at + 1])
            .sum::<f32>()
            / 9.0;
    }
    smooth
}

/// The centre of light of each connected patch above the threshold. The image's border is zero.
fn bright_patches(image: &[f32], width: usize) -> Vec<Complex64> {
    let threshold = THRESHOLD * image.iter().copied().fold(0.0, f32::max);
    let mut unseen: Vec<bool> = image.iter().map(|&value| value > threshold).collect();
    let mut centres = Vec::new();
    for start in 0..image.len() {
        let (mut waiting, mut moment, mut light) = (Vec::new(), Complex64::ZERO, 0.0);
        waiting.extend(std::mem::take(&mut unseen[start]).then_some(start));
        while let Some(i) = waiting.pop() {
            let weight = f64::from(image[i] - threshold);
            moment += Complex64::new((i % width) as f64, (i / width) as f64) * weight;
            light += weight;
            waiting.extend(
                [i - 1, i + 1, i - width, i + width]
                    .into_iter()
                    .filter(|&next| std::mem::take(&mut unseen[next])),
            );
        }
        centres.extend((light > 0.0).then(|| moment / light));
    }
    centres
}
