//! The points of the pupil at which phase is drawn.

use super::weight::Weight;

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
    pub fn new(weight: &Weight, radius_m: f64, across: usize) -> Self {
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

    /// Length of a row in a table over all separations, from −(`across` − 1) to `across` − 1 pixels.
    pub fn stride(&self) -> usize {
        2 * self.across - 1
    }

    /// Where the separation (`x`, `y`), in pixels, lies in such a table.
    pub fn lag_index(&self, x: isize, y: isize) -> usize {
        let origin = self.across as isize - 1;
        ((y + origin) * self.stride() as isize + x + origin) as usize
    }
}
