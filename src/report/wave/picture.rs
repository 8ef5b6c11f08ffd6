//! Square images of simulated light, as figure panels.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::error::Result;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::optics::propagation::{Field, Grid, Light, Simulation};
use crate::physics::{self, Wavelength};
use crate::report::plot::{Axis, Colours, HeatMap, Panel, Text, text};

/// The wavelength of the thesis's simulations.
pub(super) fn infrared() -> Result<Wavelength> {
    Ok(Wavelength::from_nm(1550.0)?)
}

/// One layer whose r0 at 1550 nm is `r0_m`, with the wind along x.
pub(super) fn one_layer(distance_m: f64, r0_m: f64, wind_m_s: f64) -> Result<SlantPath> {
    let cn2dz = physics::Layer::from_r0(0.0, r0_m, infrared()?).cn2dh;
    Ok(SlantPath::new(vec![SlantLayer::new(
        distance_m,
        cn2dz,
        [wind_m_s, 0.0],
    )]))
}

pub(super) fn simulate(
    path: &SlantPath,
    light: Light,
    points: usize,
    pixel_m: f64,
) -> Result<Simulation> {
    Simulation::new(path, infrared()?, light, Grid::new(points, pixel_m)?.into())
}

/// Values on a square grid whose origin is at index `side / 2`.
pub(super) struct Picture {
    values: Vec<f64>,
    side: usize,
    pixel: f64,
}

impl Picture {
    pub fn intensity(field: &Field) -> Self {
        Self::on(field.grid(), field.intensity())
    }

    pub fn phase(field: &Field) -> Self {
        Self::on(field.grid(), field.phase_rad())
    }

    fn on(grid: Grid, values: impl Iterator<Item = f64>) -> Self {
        Self {
            values: values.collect(),
            side: grid.points(),
            pixel: grid.pixel_m(),
        }
    }

    /// The intensity of fields 0 to `count`, added in that order.
    pub fn long_exposure(count: u64, field: impl Fn(u64) -> Result<Field> + Sync) -> Result<Self> {
        let mut sum = Self::intensity(&field(0)?);
        for field in (1..count)
            .into_par_iter()
            .map(&field)
            .collect::<Result<Vec<_>>>()?
        {
            sum.values
                .iter_mut()
                .zip(field.intensity())
                .for_each(|(sum, value)| *sum += value);
        }
        Ok(sum)
    }

    /// The central `side` × `side` points.
    pub fn middle(self, side: usize) -> Self {
        let (side, whole) = (side.min(self.side), self.side);
        let start = whole / 2 - side / 2;
        let rows = self.values.chunks(whole).skip(start).take(side);
        Self {
            values: rows.flat_map(|row| row[start..][..side].to_vec()).collect(),
            side,
            ..self
        }
    }

    /// Positions in multiples of `unit`.
    pub fn in_units_of(self, unit: f64) -> Self {
        Self {
            pixel: self.pixel / unit,
            ..self
        }
    }

    pub fn peak(&self) -> f64 {
        self.values.iter().copied().fold(0.0, f64::max)
    }

    pub fn map(&self, label: impl Into<Text>) -> HeatMap {
        let edges: Vec<f64> = (0..=self.side)
            .map(|i| (i as f64 - (self.side / 2) as f64 - 0.5) * self.pixel)
            .collect();
        HeatMap::new(&edges, &edges, &self.values, label).colours(Colours::Intensity)
    }

    /// A panel of the intensity over its own peak.
    pub fn normalised(mut self, unit: &'static str) -> Panel {
        let peak = self.peak();
        self.values.iter_mut().for_each(|value| *value /= peak);
        square_panel(unit).layer(self.map("Intensity / peak").range(0.0, 1.0))
    }

    pub fn phase_panel(&self) -> Panel {
        square_panel("m").layer(
            self.map("Phase (rad)")
                .colours(Colours::Cyclic)
                .range(-PI, PI),
        )
    }
}

pub(super) fn square_panel(unit: &'static str) -> Panel {
    Panel::new(
        Axis::linear(text!("*x* ({})", unit)),
        Axis::linear(text!("*y* ({})", unit)),
    )
    .equal_aspect()
}
