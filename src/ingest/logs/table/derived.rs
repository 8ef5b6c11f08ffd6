//! Holds what a file's columns imply against what is plausible, and against each other.

use super::measured::MeasuredColumn;
use crate::campaign::Column;
use crate::campaign::columns::{THICKNESS_HELP, Variable};
use crate::error::{Error, Result};
use crate::ingest::logs::{Log, Record, Source, conditions};
use crate::numeric::quantile::median;
use crate::physics::{AirmassModel, Layer, Profile, Quantity, Wavelength, seeing_arcsec_from_r0};
use crate::text::{quoted, rounded};

/// A seeing this close to that of the layers aloft holds nothing of the ground layer.
const SAME_SEEING: f64 = 0.03;
/// Airmass laws agree better than this up to 80° from zenith.
const SAME_AIRMASS: f64 = 0.1;

pub(super) fn check(
    columns: &[MeasuredColumn],
    sample: &[Record],
    source: &Source,
    log: &mut Log,
) -> Result<()> {
    compare_pointings(columns, sample, log);
    let profiles: Vec<(&Record, Profile)> = sample
        .iter()
        .filter_map(|record| Some((record, profile(record)?)))
        .collect();
    if profiles.is_empty() {
        return Ok(());
    }
    let is_aloft = profiles
        .iter()
        .all(|(_, profile)| profile.misses_ground_layer());
    let strength = if is_aloft {
        Quantity::FreeSeeing
    } else {
        Quantity::R0
    };
    let logs_theta0 = column_of(columns, Column::Value(Quantity::Theta0)).is_some();
    for quantity in [strength]
        .into_iter()
        .chain((!logs_theta0).then_some(Quantity::Theta0))
    {
        check_integral(quantity, &profiles, source)?;
    }
    if is_aloft && let Some(wavelength) = conditions(source.instrument).0 {
        let ratio = median(profiles.iter().filter_map(|(record, profile)| {
            let from_r0 = || {
                Some(seeing_arcsec_from_r0(
                    record.get(Column::Value(Quantity::R0))?,
                    wavelength,
                ))
            };
            let logged = record
                .get(Column::Value(Quantity::Seeing))
                .or_else(from_r0)?;
            Some(logged / profile.seeing_arcsec(wavelength))
        }));
        log.account.part.is_seeing_free |= (ratio - 1.0).abs() < SAME_SEEING;
    }
    Ok(())
}

fn profile(record: &Record) -> Option<Profile> {
    let layers = record
        .layers
        .iter()
        .map(|layer| Layer::new(layer.height_m, layer.cn2dh));
    Profile::new(layers.collect())
        .ok()
        .filter(|profile| profile.total_cn2dh() > 0.0)
}

fn column_of(columns: &[MeasuredColumn], wanted: Column) -> Option<&MeasuredColumn> {
    columns
        .iter()
        .find(|column| column.variable == Variable::Scalar(wanted))
}

fn check_integral(
    quantity: Quantity,
    profiles: &[(&Record, Profile)],
    source: &Source,
) -> Result<()> {
    let green = Wavelength::from_nm(500.0)?;
    let values = profiles
        .iter()
        .filter_map(|(_, profile)| profile.quantity(quantity, green));
    // A ground layer alone has an infinite θ0, which is never reported.
    let typical = median(values.filter(|value| value.is_finite()));
    let (low, high) = quantity.definition().plausible;
    if typical.is_nan() || (low..=high).contains(&typical) {
        return Ok(());
    }
    let is_too_weak = (typical > high) != (quantity == Quantity::FreeSeeing);
    let fix = match quantity {
        Quantity::Theta0 => {
            "check that the heights are in the unit that their names give, and set layer_thickness_m if the strengths are Cn² in m^(-2/3)"
        }
        _ if !source.instrument.choices.layer_thickness_m.is_empty() => {
            "layer_thickness_m is in metres, and is only for Cn² in m^(-2/3)"
        }
        _ if is_too_weak => THICKNESS_HELP,
        _ => {
            "check the unit of the strengths, which is m^(1/3) unless their names give a power of ten"
        }
    };
    Err(Error::data(format!(
        "the profiles give a median {} of {} at 500 nm, which is implausible",
        quantity.name(),
        rounded(typical, 3)
    ))
    .with_help(format!(
        "{fix}; if the values are right, set check_units = false {}",
        source.in_campaign()
    )))
}

/// The angle is the one that is used, and it may be a mount's, parked or stale.
fn compare_pointings(columns: &[MeasuredColumn], sample: &[Record], log: &mut Log) {
    let (Some(angle), Some(airmass)) = (
        column_of(columns, Column::Zenith),
        column_of(columns, Column::Airmass),
    ) else {
        return;
    };
    let mismatch = median(sample.iter().filter_map(|record| {
        let from_angle = AirmassModel::KastenYoung
            .airmass(record.get(Column::Zenith)?)
            .ok()?;
        Some((record.get(Column::Airmass)? / from_angle.value() - 1.0).abs())
    }));
    if mismatch > SAME_AIRMASS {
        log.warn(format!(
            "columns {0} and {1} disagree on the airmass, and {0} is used; name the right one in [instrument.columns]",
            quoted(&angle.header),
            quoted(&airmass.header)
        ));
    }
}
