//! NetCDF 3 and 4: legacy packed files, current CDS files, and either saved again by xarray.

mod axes;
mod field;
mod filters;
mod open;
mod time;

use std::path::Path;

use netcdf_reader::{NcFile, NcFormat, NcVariable};
use rayon::prelude::*;

use super::extract::{Collector, Contents, Extract};
use super::grid::{Stencil, area};
use super::{DOWNLOAD_AGAIN, Reading};
use crate::error::{Error, Result};
use crate::text::contain;
use axes::Axes;
use field::NetCdfField;

pub(super) fn read(path: &Path, reading: Reading) -> Result<Extract> {
    let file = open::whole(path)?;
    let format = match file.format() {
        NcFormat::Nc4 | NcFormat::Nc4Classic => "NetCDF 4",
        _ => "NetCDF 3",
    };
    let variables = file.variables().map_err(damaged)?;
    let mut collector = Collector::default();
    let axes = match Axes::of(&file) {
        Ok(axes) => axes,
        Err(error) if variables.iter().any(field::may_be_useful) => return Err(error),
        Err(_) => return collector.finish(format, None, contents(&file)),
    };
    let fields: Vec<NetCdfField> = (variables.iter())
        .filter_map(|variable| NetCdfField::of(variable, &axes).transpose())
        .collect::<Result<_>>()?;
    if fields.is_empty() {
        return collector.finish(format, None, contents(&file));
    }
    let stencil = Stencil::new(
        &axes.latitude.values,
        &axes.longitude.values,
        reading.target,
    )?;
    keep_chunk_buffers();
    let values: Vec<Result<_>> = (fields.par_iter())
        .map(|field| contain(reading.shown, "NetCDF", || field.read(&file, &stencil)))
        .collect();
    for (field, values) in fields.iter().zip(values) {
        field.collect(&values?, &axes, &mut collector)?;
    }
    collector.finish(format, Some(stencil.place), contents(&file))
}

/// glibc hands each chunk's buffers back to the kernel, and faulting them in again takes a third of
/// the time. It keeps blocks up to the size of the largest that has been freed, so free a large one.
fn keep_chunk_buffers() {
    const ABOVE_ANY_USUAL_CHUNK_BYTES: usize = 20 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(
        ABOVE_ANY_USUAL_CHUNK_BYTES,
    )));
}

/// Whatever can be said of a file, even a broken one.
fn contents(file: &NcFile) -> Contents {
    let mut contents = Contents::default();
    let variables = file.variables().unwrap_or_default();
    let is_data = |v: &&NcVariable| v.ndim() > 0 && !v.is_coordinate_variable();
    let axes = Axes::of(file).ok();
    for variable in variables
        .iter()
        .filter(is_data)
        .filter(|v| v.name != "expver")
    {
        let unusable = axes
            .as_ref()
            .and_then(|axes| field::why_unusable(variable, axes));
        contents.names.insert(match unusable {
            Some(reason) => format!("{} ({reason})", variable.name),
            None => variable.name.clone(),
        });
    }
    if let Some(axes) = axes {
        axes.time
            .values
            .iter()
            .for_each(|&time_s| contents.saw_time(time_s));
        contents.area = Some(area(&axes.latitude.values, &axes.longitude.values));
    }
    contents
}

fn text_attribute(variable: &NcVariable, name: &str) -> Option<String> {
    variable.attribute(name)?.value.as_string()
}

fn damaged(cause: netcdf_reader::Error) -> Error {
    Error::data(format!("the NetCDF file is damaged ({cause})")).with_help(DOWNLOAD_AGAIN)
}
