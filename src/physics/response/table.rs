//! A response against airmass, height and wind, for use on millions of rows.

use std::sync::OnceLock;

use ndarray::Array2;

use super::Response;
use crate::physics::{Airmass, AirmassModel, Ray};

// The logarithm of the index is interpolated linearly along each of three logarithmic axes.
const AIRMASS_STEP: f64 = 0.1;
const AIRMASS_NODES: usize = 48;
const LOWEST_M: f64 = 10.0;
const HEIGHT_STEP: f64 = 0.2;
const HEIGHT_NODES: usize = 44;
/// The drift during a frame is this length times the sinh of an even step.
const DRIFT_SCALE_M: f64 = 0.01;
const DRIFT_STEP: f64 = 0.12;
const FASTEST_WIND_M_S: f64 = 150.0;

/// A [`Response`] at one site, within 0.5% of its integral. A node is integrated when first needed.
pub(crate) struct ResponseTable {
    response: Response,
    airmass_model: AirmassModel,
    air_density: f64,
    /// By airmass and height: ln(index) at each drift.
    nodes: Array2<OnceLock<Vec<f64>>>,
}

/// A place on an axis: the node below it, and how far it lies towards the next.
#[derive(Clone, Copy)]
struct Place {
    below: usize,
    share: f64,
}

impl Place {
    /// Beyond either end, the last interval is carried on.
    fn new(steps: f64, nodes: usize) -> Self {
        let below = (steps as usize).min(nodes - 2);
        Self {
            below,
            share: steps - below as f64,
        }
    }

    fn blend(self, mut at_node: impl FnMut(usize) -> f64) -> f64 {
        let low = at_node(self.below);
        if self.share == 0.0 {
            return low;
        }
        low + self.share * (at_node(self.below + 1) - low)
    }
}

/// Where an airmass lies in a table.
#[derive(Clone, Copy)]
pub(crate) struct AirmassPlace(Place);

impl AirmassPlace {
    pub(crate) const NODES: usize = AIRMASS_NODES;

    pub(crate) fn new(airmass: f64) -> Self {
        Self(Place::new(
            airmass.ln().max(0.0) / AIRMASS_STEP,
            AIRMASS_NODES,
        ))
    }

    /// Interpolates anything whose logarithm is known at the nodes, given each one's number and place.
    pub(crate) fn interpolate(self, mut ln_at_node: impl FnMut(usize, Self) -> f64) -> f64 {
        let at_node = |below| ln_at_node(below, Self(Place { below, share: 0.0 }));
        self.0.blend(at_node).exp()
    }
}

impl ResponseTable {
    /// The secant law goes with flat rays, and Kasten-Young's with curved ones.
    pub(crate) fn new(response: Response, airmass_model: AirmassModel, air_density: f64) -> Self {
        Self {
            response,
            airmass_model,
            air_density,
            nodes: Array2::default((AIRMASS_NODES, HEIGHT_NODES)),
        }
    }

    pub(crate) fn response(&self) -> &Response {
        &self.response
    }

    /// As [`Response::layer_index`].
    pub(crate) fn layer_index(&self, airmass: AirmassPlace, height_m: f64, wind_m_s: f64) -> f64 {
        if height_m <= 0.0 {
            return 0.0;
        }
        let height = Place::new((height_m / LOWEST_M).ln() / HEIGHT_STEP, HEIGHT_NODES);
        let drift_steps = self.drift_steps(wind_m_s.min(FASTEST_WIND_M_S));
        airmass.interpolate(|airmass_node, _| {
            height.blend(|height_node| {
                let node = &self.nodes[[airmass_node, height_node]];
                let by_drift = node.get_or_init(|| self.integrate(airmass_node, height_node));
                Place::new(drift_steps, by_drift.len()).blend(|drift_node| by_drift[drift_node])
            })
        })
    }

    fn drift_steps(&self, wind_m_s: f64) -> f64 {
        (wind_m_s * self.response.exposure_s / DRIFT_SCALE_M).asinh() / DRIFT_STEP
    }

    fn integrate(&self, airmass_node: usize, height_node: usize) -> Vec<f64> {
        let airmass = Airmass::new((airmass_node as f64 * AIRMASS_STEP).exp());
        let zenith_deg = airmass
            .ok()
            .and_then(|airmass| self.airmass_model.zenith_deg(airmass));
        let ray = match self.airmass_model {
            AirmassModel::Secant => Ray::flat,
            AirmassModel::KastenYoung => Ray::curved,
        };
        let Ok(ray) = ray(zenith_deg.unwrap_or(90.0), self.air_density) else {
            return vec![f64::NAN; 2];
        };
        let crossing = ray.crossing(LOWEST_M * (height_node as f64 * HEIGHT_STEP).exp());
        let longest_drift_m = FASTEST_WIND_M_S * self.response.exposure_s;
        let spectrum = self.response.spectrum_along_wind(crossing, longest_drift_m);
        (0..self.drift_steps(FASTEST_WIND_M_S) as usize + 2)
            .map(|node| DRIFT_SCALE_M * (node as f64 * DRIFT_STEP).sinh())
            .map(|drift_m| spectrum.index(drift_m).ln())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::physics::Band;
    use crate::testing::{assert_close, seeded};

    proptest! {
        #![proptest_config(ProptestConfig { cases: 16, ..seeded() })]

        #[test]
        fn the_table_agrees_with_the_integral(
            zenith_deg in 0.0..89.0,
            ln_height in 2.0..10.3f64,
            wind_m_s in 0.0..80.0,
            side_m in 0.02..0.2,
            exposure_ms in 0.5..20.0,
        ) {
            let band = Band::from_nm(400.0, 1000.0).unwrap();
            let response = Response::new(side_m, band).unwrap().with_exposure_ms(exposure_ms).unwrap();
            let model = AirmassModel::KastenYoung;
            let place = AirmassPlace::new(model.airmass(zenith_deg).unwrap().value());
            let crossing = Ray::curved(zenith_deg, 0.8).unwrap().crossing(ln_height.exp());
            assert_close(
                ResponseTable::new(response, model, 0.8).layer_index(place, ln_height.exp(), wind_m_s),
                response.layer_index(crossing, wind_m_s),
                5e-3,
            );
        }
    }
}
