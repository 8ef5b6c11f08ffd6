//! The points of the pupil at which phase is drawn.

use ndarray::{Array2, ArrayView1};

use super::weight::PupilWeight;

/// A square grid over the pupil. Only the half with y > 0 is stored: each point also stands for
/// its opposite.
pub(super) struct Pupil {
    /// Points across the diameter; even.
    pub across: usize,
    pub pixel_m: f64,
    pub points: Vec<Point>,
}

pub(super) struct Point {
    /// Column and row; the point lies half a pixel beyond each.
    pub cell: [isize; 2],
    pub position_m: [f64; 2],
    /// Share of the pixel inside the annulus.
    pub cover: f64,
    /// Share of the weight g. The shares of the stored half add up to 1.
    pub weight: f64,
}

impl Pupil {
    pub fn new(weight: &PupilWeight, radius_m: f64, across: usize) -> Self {
        let (half, pixel_m) = (across as isize / 2, 2.0 * radius_m / across as f64);
        let mut points = Vec::new();
        for cell in (0..half).flat_map(|row| (-half..half).map(move |column| [column, row])) {
            let position_m = cell.map(|index| (index as f64 + 0.5) * pixel_m);
            let r_m = position_m[0].hypot(position_m[1]);
            let inside = |edge_m: f64| ((edge_m - r_m) / pixel_m + 0.5).clamp(0.0, 1.0);
            let cover = inside(radius_m) - inside(weight.inner_m);
            if cover > 0.0 {
                points.push(Point {
                    cell,
                    position_m,
                    cover,
                    weight: cover * weight.at(r_m),
                });
            }
        }
        let total: f64 = points.iter().map(|point| point.weight).sum();
        let spread = |point: &Point| {
            point.weight * (point.position_m[0].powi(2) + point.position_m[1].powi(2))
        };
        // Pixels blur the edges. Scaling the grid to the true second moment makes the response to
        // tilt exact, which removes the leading error.
        let scale = (weight.mean_square_radius_m2() * total
            / points.iter().map(spread).sum::<f64>())
        .sqrt();
        for point in &mut points {
            point.weight /= total;
            point.position_m = point.position_m.map(|x| x * scale);
        }
        Self {
            across,
            pixel_m: pixel_m * scale,
            points,
        }
    }
}

/// A value for each separation (x, y) between points of a pupil, in pixels.
pub(super) struct BySeparation<T> {
    /// The largest separation along either axis.
    reach: isize,
    /// By y and then x, each from −`reach`.
    values: Array2<T>,
}

impl<T> BySeparation<T> {
    pub fn new(pupil: &Pupil, mut value: impl FnMut(isize, isize) -> T) -> Self {
        let (reach, side) = (pupil.across as isize - 1, 2 * pupil.across - 1);
        let values = Array2::from_shape_fn((side, side), |(row, column)| {
            value(column as isize - reach, row as isize - reach)
        });
        Self { reach, values }
    }

    #[inline(always)]
    pub fn at(&self, x: isize, y: isize) -> &T {
        &self.values[[(y + self.reach) as usize, (x + self.reach) as usize]]
    }

    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> BySeparation<U> {
        BySeparation {
            reach: self.reach,
            values: self.values.map(change),
        }
    }
}

impl BySeparation<f64> {
    pub fn add(&mut self, term: impl Fn(isize, isize) -> f64) {
        for ((row, column), value) in self.values.indexed_iter_mut() {
            *value += term(column as isize - self.reach, row as isize - self.reach);
        }
    }
}

/// A row or column that lies in one piece, for the loops that must be quick.
#[inline(always)]
pub(super) fn contiguous<T>(line: ArrayView1<'_, T>) -> &[T] {
    line.to_slice()
        .expect("the array is stored along this axis")
}
