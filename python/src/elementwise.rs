//! Fills a flat array from others, on all threads. An array of one element stands for every
//! element, and NaN stands for a missing value, in and out.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use rytov::OutOfRange;

use crate::error::Error;

pub(crate) type Input<'py> = PyReadonlyArray1<'py, f64>;
pub(crate) type Output<'py> = Bound<'py, PyArray1<f64>>;

const ELEMENTS_IN_TASK: usize = 1 << 15;

/// Why an element is outside its formula's range.
pub(crate) struct Fault(String);

impl From<OutOfRange> for Fault {
    fn from(error: OutOfRange) -> Self {
        Self(error.to_string())
    }
}

/// A logger's -999 must not pass for a value.
pub(crate) fn not_negative(name: &str, value: f64) -> Result<f64, Fault> {
    if value < 0.0 {
        return Err(Fault(format!("{name} is {value}, but must be 0 or more")));
    }
    Ok(value)
}

/// Applies `formula` to each element of the inputs.
pub(crate) fn elementwise<'py, const N: usize>(
    py: Python<'py>,
    inputs: [&Input<'py>; N],
    formula: impl Fn([f64; N]) -> Result<f64, Fault> + Sync,
) -> PyResult<Output<'py>> {
    piecewise(py, inputs, |pieces, results| {
        for (index, result) in results.iter_mut().enumerate() {
            let arguments = pieces.map(|piece| piece[index.min(piece.len() - 1)]);
            let is_missing = arguments.iter().any(|argument| argument.is_nan());
            *result = if is_missing {
                f64::NAN
            } else {
                formula(arguments)?
            };
        }
        Ok(())
    })
}

/// Gives `fill` each piece of the output, and of each input the same piece or its one element.
pub(crate) fn piecewise<'py, const N: usize>(
    py: Python<'py>,
    inputs: [&Input<'py>; N],
    fill: impl Fn([&[f64]; N], &mut [f64]) -> Result<(), Fault> + Sync,
) -> PyResult<Output<'py>> {
    let mut slices = [&[][..]; N];
    for (slice, input) in slices.iter_mut().zip(inputs) {
        *slice = input.as_slice()?;
    }
    let mut lengths = slices.iter().map(|slice| slice.len());
    let length = lengths.find(|&length| length != 1).unwrap_or(1);
    // NumPy's own allocation takes huge pages, which are much quicker to fill.
    let output = PyArray1::zeros(py, length, false);
    let mut writer = output.readwrite();
    let chunks = writer.as_slice_mut()?.par_chunks_mut(ELEMENTS_IN_TASK);
    let fault_of = |(task, results): (usize, &mut [f64])| {
        let pieces = slices.map(|slice| match slice {
            [_] => slice,
            _ => &slice[task * ELEMENTS_IN_TASK..][..results.len()],
        });
        fill(pieces, results).err()
    };
    if let Some(Fault(cause)) = py.detach(|| chunks.enumerate().find_map_first(fault_of)) {
        return Err(Error::new_err(cause));
    }
    drop(writer);
    Ok(output)
}
