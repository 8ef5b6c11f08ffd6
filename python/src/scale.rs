//! The factors of `scale`, each on the shape of its own arguments, and their product.

use std::iter::zip;

use pyo3::prelude::*;
use rytov::OutOfRange;
use rytov::physics::{AirmassModel, Quantity, Sight, Wavelength};

use crate::elementwise::{Input, Output, elementwise, not_negative, piecewise};
use crate::error::{Error, OrRaise, choice};
use crate::interpolant::Interpolant;

/// With fewer angles, an interpolant would not repay its making.
const FEWEST_INTERPOLATED: usize = 4 * Interpolant::SAMPLES;

fn scalable(name: &str) -> PyResult<Quantity> {
    let quantity: Quantity = choice("quantity", name)?;
    if quantity.airmass_exponent() == 0.0 {
        let name = quantity.name();
        let cause = format!("no law of wavelength or airmass holds for {name}");
        return Err(Error::new_err(cause));
    }
    Ok(quantity)
}

#[pyfunction]
pub(crate) fn wavelength_factor<'py>(
    quantity: &str,
    from_nm: Input<'py>,
    to_nm: Input<'py>,
) -> PyResult<Output<'py>> {
    let quantity = scalable(quantity)?;
    let sight = |nm| Wavelength::from_nm(nm).map(Sight::zenith);
    elementwise(from_nm.py(), [&from_nm, &to_nm], |[from_nm, to_nm]| {
        Ok(quantity.rescale(1.0, sight(from_nm)?, sight(to_nm)?))
    })
}

/// Takes a value from each angle to zenith, or else from zenith to the angle.
#[pyfunction]
pub(crate) fn airmass_factor<'py>(
    quantity: &str,
    model: &str,
    to_zenith: bool,
    zenith_deg: Input<'py>,
) -> PyResult<Output<'py>> {
    let quantity = scalable(quantity)?;
    let model: AirmassModel = choice("airmass_model", model)?;
    // Any wavelength cancels.
    let wavelength = Wavelength::from_nm(500.0).or_raise()?;
    let zenith = Sight::zenith(wavelength);
    let law = |angle_deg| {
        let slant = Sight::slant(wavelength, model.airmass(angle_deg)?);
        let (from, to) = if to_zenith {
            (slant, zenith)
        } else {
            (zenith, slant)
        };
        Ok::<_, OutOfRange>(quantity.rescale(1.0, from, to))
    };
    let is_long = zenith_deg.as_array().len() >= FEWEST_INTERPOLATED;
    let interpolant = is_long.then(|| Interpolant::new(law));
    let interpolant = interpolant.transpose().or_raise()?;
    elementwise(zenith_deg.py(), [&zenith_deg], |[angle_deg]| {
        let quick = interpolant.as_ref().and_then(|curve| curve.at(angle_deg));
        Ok(quick.map_or_else(|| law(angle_deg), Ok)?)
    })
}

#[pyfunction]
pub(crate) fn product<'py>(values: Input<'py>, factors: Input<'py>) -> PyResult<Output<'py>> {
    let inputs = [&values, &factors];
    piecewise(values.py(), inputs, |[values, factors], results| {
        let has_sign = pulp::Arch::new().dispatch(|| match (values, factors) {
            (&[value], _) => multiply(results, factors.iter().map(|&factor| (value, factor))),
            (_, &[factor]) => multiply(results, values.iter().map(|&value| (value, factor))),
            _ => multiply(results, zip(values, factors).map(|(&v, &f)| (v, f))),
        });
        if has_sign {
            for &value in values {
                not_negative("a value", value)?;
            }
        }
        Ok(())
    })
}

/// Says whether any value has its sign bit set. An early exit would stop the loop vectorising.
#[inline(always)]
fn multiply(results: &mut [f64], pairs: impl Iterator<Item = (f64, f64)>) -> bool {
    let mut bits = 0;
    for (result, (value, factor)) in zip(results, pairs) {
        bits |= value.to_bits();
        *result = value * factor;
    }
    f64::from_bits(bits).is_sign_negative()
}
