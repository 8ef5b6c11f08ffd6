//! Small ERA5 files in each layout, whose values are known functions of time, level and place.

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteFormat, NcWriteOptions};

/// 2023-01-01T00:00Z.
pub const NEW_YEAR_S: i64 = 1_672_531_200;
pub const GRAVITY_M_S2: f64 = 9.80665;

/// A plane, so that bilinear interpolation is exact. It is 280 K at the grid point nearest the site.
pub fn air_k(latitude: f64, longitude: f64) -> f64 {
    280.0 + 8.0 * (latitude - 41.5) + 4.0 * (longitude - 2.0)
}

/// One cell's coordinates. An axis that the file does not have is 0.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub hour: f64,
    pub hpa: f64,
    pub latitude: f64,
    pub longitude: f64,
    /// The member or the experiment version.
    pub label: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// NetCDF 3, packed into 16 bits, with a record dimension and hours since 1900.
    Legacy,
    /// NetCDF 4, compressed floats, with seconds since 1970.
    Current,
}

type Variable = (&'static str, &'static str, Box<dyn Fn(Cell) -> f64>);

pub struct NetCdf {
    pub layout: Layout,
    /// In the order of the dimensions. Times are hours from `NEW_YEAR_S`.
    pub axes: Vec<(&'static str, Vec<f64>)>,
    /// An `expver` for each step, as current files have.
    pub releases: Vec<&'static str>,
    variables: Vec<Variable>,
}

impl NetCdf {
    /// A 3 × 3 grid around Barcelona, from north to south, with levels if any are given.
    pub fn new(layout: Layout, hours: impl IntoIterator<Item = i32>, levels_hpa: &[f64]) -> Self {
        let [time, level] = match layout {
            Layout::Legacy => ["time", "level"],
            Layout::Current => ["valid_time", "pressure_level"],
        };
        let mut axes = vec![
            (time, hours.into_iter().map(f64::from).collect()),
            (level, levels_hpa.to_vec()),
            ("latitude", vec![41.75, 41.5, 41.25]),
            ("longitude", vec![1.75, 2.0, 2.25]),
        ];
        axes.retain(|(_, values)| !values.is_empty());
        Self {
            layout,
            axes,
            releases: Vec::new(),
            variables: Vec::new(),
        }
    }

    /// NaN is written as the fill value.
    pub fn with(
        mut self,
        name: &'static str,
        unit: &'static str,
        value: impl Fn(Cell) -> f64 + 'static,
    ) -> Self {
        self.variables.push((name, unit, Box::new(value)));
        self
    }

    fn cells(&self) -> Vec<Cell> {
        self.axes
            .iter()
            .fold(vec![Cell::default()], |cells, (name, values)| {
                let set = |cell: Cell, value| match *name {
                    "time" | "valid_time" => Cell {
                        hour: value,
                        ..cell
                    },
                    "level" | "pressure_level" => Cell { hpa: value, ..cell },
                    "latitude" => Cell {
                        latitude: value,
                        ..cell
                    },
                    "longitude" => Cell {
                        longitude: value,
                        ..cell
                    },
                    _ => Cell {
                        label: value,
                        ..cell
                    },
                };
                cells
                    .iter()
                    .flat_map(|&cell| values.iter().map(move |&value| set(cell, value)))
                    .collect()
            })
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.encode().unwrap()
    }

    fn encode(&self) -> netcdf_writer::Result<Vec<u8>> {
        let is_legacy = self.layout == Layout::Legacy;
        let mut file = NcFileBuilder::new();
        let mut dimensions = Vec::new();
        for (name, values) in &self.axes {
            let dimension = match is_legacy && dimensions.is_empty() {
                true => file.add_unlimited_dimension(*name)?,
                false => file.add_dimension(*name, values.len() as u64)?,
            };
            let (unit, scale, offset) = match *name {
                "time" => ("hours since 1900-01-01 00:00:00.0", 1.0, 1_078_200.0),
                "valid_time" => ("seconds since 1970-01-01", 3600.0, NEW_YEAR_S as f64),
                "level" => ("millibars", 1.0, 0.0),
                "pressure_level" => ("hPa", 1.0, 0.0),
                _ => ("1", 1.0, 0.0),
            };
            let axis = file.add_variable::<f64>(*name, &[dimension])?;
            file.add_variable_attribute(axis, "units", NcAttrValue::Chars(unit.into()))?;
            file.write_variable(
                axis,
                &values
                    .iter()
                    .map(|value| value * scale + offset)
                    .collect::<Vec<_>>(),
            )?;
            dimensions.push(dimension);
        }
        if !self.releases.is_empty() {
            let expver = file.add_string_variable("expver", &dimensions[..1])?;
            file.write_string_variable(expver, &self.releases)?;
        }
        for (name, unit, value) in &self.variables {
            let values: Vec<f64> = self.cells().into_iter().map(value).collect();
            let variable = if is_legacy {
                let (low, high) = values.iter().fold((f64::MAX, f64::MIN), |(low, high), v| {
                    (low.min(*v), high.max(*v))
                });
                let (scale, offset) = ((high - low).max(1e-3) / 65_000.0, (high + low) / 2.0);
                let pack = |v: &f64| {
                    if v.is_nan() {
                        -32_767
                    } else {
                        ((v - offset) / scale).round() as i16
                    }
                };
                let variable = file.add_variable::<i16>(*name, &dimensions)?;
                file.add_variable_attribute(
                    variable,
                    "scale_factor",
                    NcAttrValue::Doubles(vec![scale]),
                )?;
                file.add_variable_attribute(
                    variable,
                    "add_offset",
                    NcAttrValue::Doubles(vec![offset]),
                )?;
                file.set_variable_fill_value(variable, -32_767_i16)?;
                file.write_variable(variable, &values.iter().map(pack).collect::<Vec<_>>())?;
                variable
            } else {
                let variable = file.add_variable::<f32>(*name, &dimensions)?;
                // Several chunks along each axis, as in a large download.
                let chunk: Vec<u64> = self
                    .axes
                    .iter()
                    .map(|(_, values)| values.len().div_ceil(2) as u64)
                    .collect();
                file.set_variable_chunking(variable, chunk)?;
                file.set_variable_deflate(variable, Some(1), true)?;
                file.write_variable(
                    variable,
                    &values.iter().map(|&v| v as f32).collect::<Vec<_>>(),
                )?;
                variable
            };
            file.add_variable_attribute(variable, "units", NcAttrValue::Chars((*unit).into()))?;
        }
        let options = if is_legacy {
            NcWriteOptions::offset64()
        } else {
            NcWriteOptions {
                format: NcWriteFormat::Nc4,
            }
        };
        Ok(file.to_vec(options)?.1)
    }
}

/// Four hours of temperature, rising by 1 K an hour from `air_k`.
pub fn warming(layout: Layout) -> NetCdf {
    NetCdf::new(layout, 0..4, &[]).with("t2m", "K", |cell| {
        air_k(cell.latitude, cell.longitude) + cell.hour
    })
}

/// Total cloud cover as a function of the hour.
pub fn cloud(
    hours: impl IntoIterator<Item = i32>,
    cover: impl Fn(f64) -> f64 + 'static,
) -> Vec<u8> {
    NetCdf::new(Layout::Current, hours, &[])
        .with("tcc", "(0 - 1)", move |cell| cover(cell.hour))
        .bytes()
}
