//! The CF attributes that turn a variable's stored numbers into values.

use std::ops::RangeInclusive;

use netcdf_reader::{NcAttrValue, NcType, NcVariable};

use super::text_attribute;
use crate::ingest::era5::units::Conversion;

pub(super) struct Packing {
    scaling: Conversion,
    /// What `_Unsigned` adds to a negative number, or else 0.
    wrap: f64,
    fills: Vec<f64>,
    /// In stored numbers.
    valid: RangeInclusive<f64>,
}

impl Packing {
    pub fn of(variable: &NcVariable) -> Self {
        let value = |name| variable.attribute(name).map(|attribute| &attribute.value);
        let number = |name| value(name).and_then(NcAttrValue::as_f64);
        let scaling = Conversion {
            scale: number("scale_factor").unwrap_or(1.0),
            offset: number("add_offset").unwrap_or(0.0),
        };
        let is_unsigned = text_attribute(variable, "_Unsigned")
            .is_some_and(|flag| flag.eq_ignore_ascii_case("true"));
        let wrap = match variable.dtype {
            NcType::Byte if is_unsigned => 2_f64.powi(8),
            NcType::Short if is_unsigned => 2_f64.powi(16),
            NcType::Int if is_unsigned => 2_f64.powi(32),
            _ => 0.0,
        };
        let as_stored = |number: f64| match variable.dtype {
            NcType::Float => f64::from(number as f32),
            _ => unsigned(number, wrap),
        };
        let numbers = |name| {
            value(name)
                .and_then(NcAttrValue::as_f64_vec)
                .unwrap_or_default()
        };

        // What the NetCDF library leaves in cells that were never written.
        let unwritten = match variable.dtype {
            NcType::Float | NcType::Double => Some(f64::from(9.969_21e36_f32)),
            _ if is_unsigned || value("_FillValue").is_some() => None,
            NcType::Short => Some(-32_767.0),
            NcType::Int => Some(-2_147_483_647.0),
            _ => None,
        };
        let fills = [numbers("_FillValue"), numbers("missing_value")].concat();

        // Limits should be packed like the data, but fractional ones on integers are unpacked.
        let limit = |name, index: usize| {
            let limit = *numbers(name).get(index)?;
            let is_unpacked = matches!(
                value(name)?,
                NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)
            ) && !matches!(variable.dtype, NcType::Float | NcType::Double);
            Some(match is_unpacked {
                true => ((limit - scaling.offset) / scaling.scale).round(),
                false => as_stored(limit),
            })
        };
        let low = limit("valid_range", 0).or_else(|| limit("valid_min", 0));
        let high = limit("valid_range", 1).or_else(|| limit("valid_max", 0));
        let low = low.unwrap_or(f64::NEG_INFINITY);
        let high = high.unwrap_or(f64::INFINITY);
        Self {
            scaling,
            wrap,
            fills: fills.into_iter().map(as_stored).chain(unwritten).collect(),
            // A negative scale turns unpacked limits round.
            valid: low.min(high)..=high.max(low),
        }
    }

    /// NaN if the number is a fill value, or out of range.
    pub fn unpack(&self, stored: f64) -> f64 {
        let stored = unsigned(stored, self.wrap);
        if self.valid.contains(&stored) && !self.fills.contains(&stored) {
            self.scaling.apply(stored)
        } else {
            f64::NAN
        }
    }

    /// Whether only the valid range makes the number missing.
    pub fn is_out_of_range(&self, stored: f64) -> bool {
        let stored = unsigned(stored, self.wrap);
        !(self.valid.contains(&stored) || stored.is_nan() || self.fills.contains(&stored))
    }
}

fn unsigned(stored: f64, wrap: f64) -> f64 {
    if stored < 0.0 { stored + wrap } else { stored }
}
