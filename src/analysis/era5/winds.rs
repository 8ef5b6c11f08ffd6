//! ERA5's wind at any time and height above the site.

use chrono::{DateTime, Utc};

use super::series::Series;
use super::steps::Steps;
use crate::ingest::era5::direction_deg;

/// The surface winds, by their columns and their heights above the ground.
pub(super) const SURFACE_WINDS: [(&str, &str, f64); 2] = [
    ("wind_speed_m_s", "wind_direction_deg", 10.0),
    ("wind_speed_100m_m_s", "wind_direction_100m_deg", 100.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wind {
    pub speed_m_s: f64,
    /// Where it blows from, clockwise from north.
    pub direction_deg: f64,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    height_m: f64,
    /// Eastward and northward.
    velocity_m_s: [f64; 2],
}

impl Node {
    fn new(height_m: f64, speed_m_s: f64, direction_deg: f64) -> Option<Self> {
        let (east, north) = direction_deg.to_radians().sin_cos();
        let velocity_m_s = [-speed_m_s * east, -speed_m_s * north];
        (!velocity_m_s[0].is_nan()).then_some(Self {
            height_m,
            velocity_m_s,
        })
    }
}

/// The steps that have wind on pressure levels.
#[derive(Clone, Debug)]
pub(crate) struct Winds {
    pub(super) steps: Steps,
    /// For each step, from the ground up, and never empty.
    columns: Vec<Vec<Node>>,
}

/// The wind against height at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WindProfile<'a> {
    columns: [&'a [Node]; 2],
    later_weight: f64,
}

impl Winds {
    /// `from_surface` anchors the levels with the 10 m and 100 m winds, which suits a site that
    /// stands on the model's ground. None for means, or without wind on levels.
    pub(crate) fn of(series: &Series, from_surface: bool) -> Option<Self> {
        let (surface, levels) = (&series.surface, &series.levels);
        let surface_steps = Steps::new(surface.time_us.clone());
        let anchor = |time_us, (speed, direction, height_m)| {
            let (before, after, weight) = surface_steps.around(time_us).filter(|_| from_surface)?;
            let node = |row: usize| {
                Node::new(
                    height_m,
                    surface.column(speed)[row],
                    surface.column(direction)[row],
                )
            };
            let earlier = node(before)?;
            let later = if weight > 0.0 { node(after)? } else { earlier };
            Some(Node {
                height_m,
                velocity_m_s: mix(earlier.velocity_m_s, later.velocity_m_s, weight),
            })
        };
        let (time_us, columns): (Vec<i64>, Vec<Vec<Node>>) = (levels.steps())
            .filter_map(|(time_us, rows)| {
                let mut column: Vec<Node> = rows
                    .filter_map(|row| {
                        let height_m = levels.height_above_site_m[row];
                        Node::new(
                            height_m,
                            levels.wind_speed_m_s[row],
                            levels.wind_direction_deg[row],
                        )
                    })
                    .collect();
                column.first()?;
                column.extend(
                    SURFACE_WINDS
                        .into_iter()
                        .filter_map(|wind| anchor(time_us, wind)),
                );
                column.sort_by(|a, b| a.height_m.total_cmp(&b.height_m));
                Some((time_us, column))
            })
            .unzip();
        (!columns.is_empty() && series.means.is_none()).then(|| Self {
            steps: Steps::new(time_us),
            columns,
        })
    }

    /// None outside the steps, or in a gap between them.
    pub(crate) fn at(&self, time: DateTime<Utc>) -> Option<WindProfile<'_>> {
        let (before, after, later_weight) = self.steps.around(time.timestamp_micros())?;
        Some(WindProfile {
            columns: [&self.columns[before], &self.columns[after]],
            later_weight,
        })
    }

    pub(super) fn at_step(&self, step: usize) -> WindProfile<'_> {
        WindProfile {
            columns: [&self.columns[step]; 2],
            later_weight: 0.0,
        }
    }
}

impl WindProfile<'_> {
    /// The components are linear in time and height, and constant beyond the lowest and top level.
    pub(crate) fn at(&self, height_above_site_m: f64) -> Wind {
        let [east, north] = self.velocity_m_s(height_above_site_m);
        Wind {
            speed_m_s: east.hypot(north),
            direction_deg: direction_deg(east, north),
        }
    }

    pub(super) fn velocity_m_s(&self, height_m: f64) -> [f64; 2] {
        let [earlier, later] = self.columns.map(|column| {
            let above = column.partition_point(|node| node.height_m <= height_m);
            let (low, high) = (
                column[above.saturating_sub(1)],
                column[above.min(column.len() - 1)],
            );
            let depth_m = high.height_m - low.height_m;
            let weight = if depth_m > 0.0 {
                (height_m - low.height_m) / depth_m
            } else {
                0.0
            };
            mix(low.velocity_m_s, high.velocity_m_s, weight)
        });
        mix(earlier, later, self.later_weight)
    }

    pub(crate) fn bottom_m(&self) -> f64 {
        self.columns[0][0].height_m
    }

    pub(crate) fn top_m(&self) -> f64 {
        self.columns[0][self.columns[0].len() - 1].height_m
    }
}

fn mix(first: [f64; 2], second: [f64; 2], weight: f64) -> [f64; 2] {
    [0, 1].map(|axis| first[axis] + weight * (second[axis] - first[axis]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::era5::calendar::utc;
    use crate::analysis::era5::series::{Levels, Surface};
    use crate::numeric::time::HOUR_US;
    use crate::testing::assert_close;

    /// Westerlies of 2 m/s at 10 m, and of 10 and 30 m/s at 1 and 11 km, which double in an hour.
    fn series() -> Series {
        let levels = Levels {
            time_us: vec![0, 0, HOUR_US, HOUR_US],
            height_above_site_m: vec![1000.0, 11_000.0, 1000.0, 11_000.0],
            wind_speed_m_s: vec![10.0, 30.0, 20.0, 60.0],
            wind_direction_deg: vec![270.0; 4],
            ..Levels::default()
        };
        let mut surface = Surface {
            time_us: vec![0, HOUR_US],
            ..Surface::default()
        };
        for (speed, direction, height_m) in SURFACE_WINDS {
            surface.columns.insert(
                speed,
                vec![if height_m == 10.0 { 2.0 } else { f64::NAN }; 2],
            );
            surface.columns.insert(direction, vec![270.0; 2]);
        }
        Series {
            means: None,
            surface,
            levels,
        }
    }

    #[test]
    fn the_wind_is_linear_in_time_and_height() {
        let winds = Winds::of(&series(), true).unwrap();
        let profile = winds.at(utc(HOUR_US / 2)).unwrap();
        for (height_m, expected_m_s) in [(0.0, 2.0), (6000.0, 30.0), (20_000.0, 45.0)] {
            assert_close(profile.at(height_m).speed_m_s, expected_m_s, 1e-12);
            assert_close(profile.at(height_m).direction_deg, 270.0, 1e-12);
        }
        assert!(winds.at(utc(2 * HOUR_US)).is_none());
    }

    #[test]
    fn a_summit_does_not_take_the_wind_of_the_ground_below_it() {
        let winds = Winds::of(&series(), false).unwrap();
        assert_close(winds.at(utc(0)).unwrap().at(0.0).speed_m_s, 10.0, 1e-12);
    }
}
