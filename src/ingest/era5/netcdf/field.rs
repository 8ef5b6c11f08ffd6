//! Reads one NetCDF variable at the site, whatever the order of its axes.

use netcdf_reader::{NcDimension, NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::axes::{Axes, Axis};
use super::{damaged, text_attribute};
use crate::error::{Error, Result};
use crate::ingest::era5::extract::{
    Averaging, Collector, Key, MAX_VALUES, Origin, too_many_values,
};
use crate::ingest::era5::grid::{Stencil, Weights, blend};
use crate::ingest::era5::variable::{Conversion, Variable};

/// The CF attributes that turn stored numbers into values.
pub(super) struct Packing {
    scaling: Conversion,
    fills: Vec<f64>,
}

impl Packing {
    pub fn of(variable: &NcVariable) -> Self {
        let number = |name| variable.attribute(name).and_then(|a| a.value.as_f64());
        let mut fills: Vec<f64> = ["_FillValue", "missing_value"]
            .into_iter()
            .filter_map(number)
            .collect();
        if variable.dtype == NcType::Float {
            fills
                .iter_mut()
                .for_each(|fill| *fill = f64::from(*fill as f32));
        }
        // What the NetCDF library leaves in cells that were never written.
        fills.push(f64::from(9.969_21e36_f32));
        let scaling = Conversion {
            scale: number("scale_factor").unwrap_or(1.0),
            offset: number("add_offset").unwrap_or(0.0),
        };
        Self { scaling, fills }
    }

    pub fn unpack(&self, stored: f64) -> f64 {
        if self.fills.contains(&stored) {
            f64::NAN
        } else {
            self.scaling.apply(stored)
        }
    }
}

fn identify(source: &NcVariable, on_levels: bool) -> Option<Variable> {
    // A spread or a daily extreme keeps the name of the variable that it is made from.
    let is = |name, values: &[&str]| {
        text_attribute(source, name).is_some_and(|value| values.contains(&&*value))
    };
    if is("GRIB_dataType", &["es"]) || is("GRIB_stepType", &["max", "min"]) {
        return None;
    }
    let described = ["long_name", "standard_name"].map(|name| text_attribute(source, name));
    let mut names = std::iter::once(&source.name).chain(described.iter().flatten());
    names.find_map(|name| Variable::named(name, on_levels))
}

pub(super) fn may_be_useful(source: &NcVariable) -> bool {
    identify(source, true).or(identify(source, false)).is_some()
}

fn levels_of<'a>(source: &NcVariable, axes: &'a Axes) -> Option<&'a Axis<u32>> {
    let at_surface = text_attribute(source, "GRIB_typeOfLevel").is_some_and(|t| t == "surface");
    axes.level_pa
        .as_ref()
        .filter(|levels| match &levels.dimensions[..] {
            [] => !at_surface && identify(source, true).is_some(),
            [dimension] => source.dimensions.iter().any(|d| d.name == dimension.name),
            _ => false,
        })
}

/// Why a variable with a useful name cannot be used after all.
pub(super) fn why_unusable(source: &NcVariable, axes: &Axes) -> Option<String> {
    if !may_be_useful(source) {
        return None;
    }
    let levels = levels_of(source, axes);
    let is_known = |d: &NcDimension| {
        d.size == 1
            || axes.latitude.runs_along(d)
            || axes.longitude.runs_along(d)
            || axes.time.runs_along(d)
            || levels.is_some_and(|axis| axis.runs_along(d))
            || axes.member.as_ref().is_some_and(|axis| axis.runs_along(d))
            || axes
                .preliminary
                .as_ref()
                .is_some_and(|axis| axis.runs_along(d))
    };
    if let Some(stray) = source.dimensions.iter().find(|d| !is_known(d)) {
        return Some(format!(
            "along {:?}, which is not a pressure level",
            stray.name
        ));
    }
    let lacks = |d: &NcDimension| d.size != 1 && !source.dimensions.contains(d);
    match identify(source, levels.is_some()) {
        None if levels.is_none() => Some("on a level that the file does not name".into()),
        None => Some("on pressure levels".into()),
        Some(Variable::SurfaceGeopotential) => None,
        Some(_) => axes
            .time
            .dimensions
            .iter()
            .any(lacks)
            .then(|| "without times".into()),
    }
}

pub(super) struct Field<'a> {
    source: &'a NcVariable,
    variable: Variable,
    conversion: Conversion,
    levels: Option<&'a Axis<u32>>,
    /// The index and number of the ensemble's lowest member.
    member: (usize, u16),
    /// How far apart neighbours along each dimension lie in the values at the site.
    strides: Vec<usize>,
    length: usize,
}

impl<'a> Field<'a> {
    pub fn of(source: &'a NcVariable, axes: &'a Axes) -> Result<Option<Self>> {
        let levels = levels_of(source, axes);
        let usable = why_unusable(source, axes).is_none() && !source.shape().contains(&0);
        let Some(variable) = identify(source, levels.is_some()).filter(|_| usable) else {
            return Ok(None);
        };
        let unit = text_attribute(source, "units").unwrap_or_default();
        let conversion = variable.conversion_from(&unit).ok_or_else(|| {
            Error::data(format!("{} has the unknown unit {unit:?}", source.name)).with_help(
                format!("save it in {}, as it was downloaded", variable.unit()),
            )
        })?;
        let members = axes.member.iter().flat_map(|axis| &axis.values);
        let member = members
            .map(|&number| number as u16)
            .enumerate()
            .min_by_key(|&(_, n)| n);

        let mut strides = vec![0; source.ndim()];
        let mut length = 1_usize;
        for (stride, dimension) in strides.iter_mut().zip(&source.dimensions).rev() {
            let collapses = axes.latitude.runs_along(dimension)
                || axes.longitude.runs_along(dimension)
                || axes
                    .member
                    .as_ref()
                    .is_some_and(|axis| axis.runs_along(dimension));
            if !collapses {
                *stride = length;
                length = length.saturating_mul(dimension.size as usize);
            }
        }
        if length > MAX_VALUES / 5 {
            return Err(too_many_values());
        }
        let member = member.unwrap_or((0, 0));
        Ok(Some(Self {
            source,
            variable,
            conversion,
            levels,
            member,
            strides,
            length,
        }))
    }

    /// The values at the site, in the order of the remaining dimensions.
    pub fn read(&self, file: &NcFile, axes: &Axes, stencil: &Stencil) -> Result<Vec<f32>> {
        let member = vec![(self.member.0, 1.0)];
        let picks: Vec<Option<&Weights>> = (self.source.dimensions.iter())
            .map(|dimension| match &axes.member {
                _ if axes.latitude.runs_along(dimension) => Some(&stencil.rows),
                _ if axes.longitude.runs_along(dimension) => Some(&stencil.columns),
                Some(members) if members.runs_along(dimension) => Some(&member),
                _ => None,
            })
            .collect();
        let selections = (picks.iter().zip(&self.source.dimensions))
            .map(|(pick, dimension)| {
                let (start, last) = pick.map_or((0, dimension.size - 1), |points| {
                    (points[0].0 as u64, points[points.len() - 1].0 as u64)
                });
                // The two columns either side of a global grid's seam are its first and last.
                let step = if pick.is_some() {
                    (last - start).max(1)
                } else {
                    1
                };
                NcSliceInfoElem::Slice {
                    start,
                    end: last + 1,
                    step,
                }
            })
            .collect();
        let (name, slice) = (&self.source.name, NcSliceInfo { selections });
        let stored = match self.source.dtype {
            NcType::Float => (file.read_variable_slice_parallel::<f32>(name, &slice))
                .map(|values| values.mapv(f64::from)),
            _ => file.read_variable_slice_as_f64(name, &slice),
        };
        let stored = stored.map_err(damaged)?;

        // Split each position in the slab into a step of the series and a corner of the stencil.
        let (mut steps, mut corners) = (vec![0], vec![(0, 1.0)]);
        for ((pick, &size), &stride) in picks.iter().zip(stored.shape()).zip(stored.strides()) {
            let along = move |start: usize| (0..size).map(move |i| start + i * stride as usize);
            match pick {
                None => steps = steps.into_iter().flat_map(along).collect(),
                Some(points) => {
                    let split = |(start, weight): (usize, f64)| {
                        along(start)
                            .zip(*points)
                            .map(move |(at, point)| (at, weight * point.1))
                    };
                    corners = corners.into_iter().flat_map(split).collect();
                }
            }
        }
        let stored = stored.as_slice().filter(|_| steps.len() == self.length);
        let stored = stored.ok_or_else(|| self.misshapen())?;
        let packing = Packing::of(self.source);
        let value_at = |step: usize| {
            let points = corners
                .iter()
                .map(|&(at, w)| (packing.unpack(stored[step + at]), w));
            self.conversion.apply(blend(points)) as f32
        };
        Ok(steps.into_iter().map(value_at).collect())
    }

    /// Files the result of `read` by release, level and time.
    pub fn collect(&self, values: &[f32], axes: &Axes, collector: &mut Collector) -> Result<()> {
        if self.variable == Variable::SurfaceGeopotential {
            values
                .iter()
                .for_each(|&value| collector.put_ground(value.into()));
            return Ok(());
        }
        let steps = self.offsets(&axes.time)?;
        let levels: Vec<(Option<u32>, usize)> = match self.levels {
            Some(axis) => axis
                .values
                .iter()
                .copied()
                .map(Some)
                .zip(self.offsets(axis)?)
                .collect(),
            None => vec![(None, 0)],
        };
        for (preliminary, rows) in self.releases(axes)? {
            let averaging = self.averaging(axes);
            let part = collector.part(Origin {
                member: self.member.1,
                preliminary,
                averaging,
            });
            let rows: Vec<(usize, usize)> = (rows.into_iter())
                .map(|(step, at)| Ok((part.row(axes.time.values[step])?, steps[step] + at)))
                .collect::<Result<_>>()?;
            for &(level_pa, level_at) in &levels {
                let column = rows
                    .iter()
                    .map(|&(row, at)| (row, values[at + level_at].into()));
                part.put(
                    Key {
                        level_pa,
                        variable: self.variable,
                    },
                    column,
                );
            }
        }
        Ok(())
    }

    /// For each release: whether it is preliminary, and its steps with their offsets.
    #[expect(clippy::type_complexity)]
    fn releases(&self, axes: &Axes) -> Result<Vec<(bool, Vec<(usize, usize)>)>> {
        let steps = || 0..axes.time.values.len();
        Ok(match &axes.preliminary {
            None => vec![(false, steps().map(|step| (step, 0)).collect())],
            Some(labels) if labels.dimensions.iter().any(|d| axes.time.runs_along(d)) => {
                let labelled = |flag| {
                    let own = steps().filter(|&step| labels.values.get(step) == Some(&flag));
                    (flag, own.map(|step| (step, 0)).collect())
                };
                if labels.values.len() != axes.time.values.len() {
                    return Err(self.misshapen());
                }
                vec![labelled(false), labelled(true)]
            }
            Some(versions) => (versions.values.iter().zip(self.offsets(versions)?))
                .map(|(&flag, at)| (flag, steps().map(|step| (step, at)).collect()))
                .collect(),
        })
    }

    /// Where each value of `axis` begins in the result of `read`.
    fn offsets<T>(&self, axis: &Axis<T>) -> Result<Vec<usize>> {
        let mut offsets = vec![0];
        for dimension in &axis.dimensions {
            let own = self.source.dimensions.iter().position(|d| d == dimension);
            let stride = own.map_or(0, |index| self.strides[index]);
            let along = |start| (0..dimension.size as usize).map(move |i| start + i * stride);
            offsets = offsets.into_iter().flat_map(along).collect();
        }
        if offsets.len() == axis.values.len() {
            Ok(offsets)
        } else {
            Err(self.misshapen())
        }
    }

    fn averaging(&self, axes: &Axes) -> Averaging {
        match text_attribute(self.source, "GRIB_stepType").as_deref() {
            _ if axes.time_is_date => Averaging::MonthlyMeans,
            Some("avgua" | "avgid" | "avgad" | "avgas" | "avgfc") => Averaging::MonthlyMeans,
            // "instant" is no proof: it survives resampling in xarray.
            _ => Averaging::Unstated,
        }
    }

    fn misshapen(&self) -> Error {
        Error::data(format!(
            "the shape of {} does not match its coordinates",
            self.source.name
        ))
        .with_help(crate::ingest::era5::DOWNLOAD_AGAIN)
    }
}
