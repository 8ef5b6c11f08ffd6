//! Brings the scintillation indices of two unlike sub-apertures to one size.

use crate::analysis::records::Records;
use crate::analysis::response::{MODEL_PROFILE, Observer, Sensor, own_shape};
use crate::error::Result;
use crate::physics::response::AirmassPlace;

/// Those of `x` and `y`, if both indices went through a response, and the sub-apertures differ.
pub(super) fn unlike_sensors(x: &Records, y: &Records) -> Option<(Sensor, Sensor)> {
    let used = |records: &Records| records.about.response_counts.and(records.about.sensor);
    (used(x).zip(used(y))).filter(|(x, y)| x.response.subaperture_m() != y.response.subaperture_m())
}

/// What each standardised index of `y` is multiplied by, to be that of `x`'s sub-aperture.
pub(super) fn factors(x: &Records, y: &Records) -> Result<Option<Vec<f64>>> {
    let Some((to, from)) = unlike_sensors(x, y) else {
        return Ok(None);
    };
    let to = to.plain_table(y.about.wavelength)?;
    let from = from.plain_table(y.about.wavelength)?;
    let [mut to, mut from] = [&to, &from].map(|table| Observer::new(table, &MODEL_PROFILE, None));
    let zenith = AirmassPlace::new(1.0);
    if !y.about.has_profile {
        return Ok(Some(vec![
            to.index(zenith, None) / from.index(zenith, None);
            y.len()
        ]));
    }
    let factor = |profile: &Option<_>| {
        let own = own_shape(profile.as_ref());
        to.index(zenith, own) / from.index(zenith, own)
    };
    Ok(Some(y.profiles()?.iter().map(factor).collect()))
}

/// Why the two indices are not of one kind, if only one went through its instrument's response.
pub(super) fn mismatch(x: &Records, y: &Records) -> Option<String> {
    let (with, without) = match (x.about.response_counts, y.about.response_counts) {
        (Some(_), None) => (x, y),
        (None, Some(_)) => (y, x),
        _ => return None,
    };
    Some(format!(
        "the scintillation index of {:?} is that of its sub-aperture, but {:?} has no subaperture_m \
         and is scaled as a point, so the two need not agree",
        with.about.instrument, without.about.instrument
    ))
}
