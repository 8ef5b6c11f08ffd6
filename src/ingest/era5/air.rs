//! The meteorology that turns ERA5's variables into heights, winds and humidity.

use super::variable::GRAVITY_M_S2;

/// The radius of ECMWF's spherical Earth.
const EARTH_RADIUS_M: f64 = 6_371_229.0;
const ZERO_CELSIUS_K: f64 = 273.15;
// The Magnus formula over water, with the constants of Alduchov and Eskridge (1996).
const MAGNUS_B: f64 = 17.625;
const MAGNUS_C: f64 = 243.04;

/// Height above sea level. Gravity weakens with height, so it exceeds the geopotential height.
pub(super) fn geometric_height_m(geopotential_m2_s2: f64) -> f64 {
    let geopotential_height_m = geopotential_m2_s2 / GRAVITY_M_S2;
    EARTH_RADIUS_M * geopotential_height_m / (EARTH_RADIUS_M - geopotential_height_m)
}

/// The geopotential of a pressure in the US Standard Atmosphere of 1976, up to 51 km.
pub(crate) fn standard_geopotential_m2_s2(pressure_pa: f64) -> f64 {
    const GAS_CONSTANT_J_KG_K: f64 = 287.053;
    // The base of each layer: pressure, geopotential height, temperature and lapse rate.
    const LAYERS: [(f64, f64, f64, f64); 5] = [
        (101_325.0, 0.0, 288.15, -0.0065),
        (22_632.06, 11_000.0, 216.65, 0.0),
        (5_474.889, 20_000.0, 216.65, 0.001),
        (868.0187, 32_000.0, 228.65, 0.0028),
        (110.9063, 47_000.0, 270.65, 0.0),
    ];
    let layer = LAYERS.into_iter().rfind(|layer| layer.0 >= pressure_pa);
    let (base_pa, base_m, base_k, lapse_k_m) = layer.unwrap_or(LAYERS[0]);
    let scale_m_k = GAS_CONSTANT_J_KG_K / GRAVITY_M_S2;
    let rise_m = if lapse_k_m == 0.0 {
        scale_m_k * base_k * (base_pa / pressure_pa).ln()
    } else {
        base_k / lapse_k_m * ((base_pa / pressure_pa).powf(scale_m_k * lapse_k_m) - 1.0)
    };
    (base_m + rise_m) * GRAVITY_M_S2
}

/// The direction that a wind blows from, clockwise from north.
pub(crate) fn direction_deg(eastward: f64, northward: f64) -> f64 {
    180.0 + eastward.atan2(northward).to_degrees()
}

fn magnus(temperature_k: f64) -> f64 {
    let celsius = temperature_k - ZERO_CELSIUS_K;
    MAGNUS_B * celsius / (MAGNUS_C + celsius)
}

/// Relative humidity over water, from 0 to 1.
pub(super) fn humidity(temperature_k: f64, dew_point_k: f64) -> f64 {
    (magnus(dew_point_k) - magnus(temperature_k)).exp()
}

pub(super) fn dew_point_k(temperature_k: f64, humidity: f64) -> f64 {
    let exponent = humidity.ln() + magnus(temperature_k);
    ZERO_CELSIUS_K + MAGNUS_C * exponent / (MAGNUS_B - exponent)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// US Standard Atmosphere 1976: 5574 m' at 500 hPa, 16180 m' at 100 hPa and 31055 m' at
    /// 10 hPa; 20000 m' is a geometric 20063 m.
    #[test]
    fn heights_match_the_standard_atmosphere() {
        for (hpa, expected_m) in [(500.0, 5574.0), (100.0, 16_180.0), (10.0, 31_055.0)] {
            let height_m = standard_geopotential_m2_s2(hpa * 100.0) / GRAVITY_M_S2;
            assert!((height_m - expected_m).abs() < 1.0, "{hpa} hPa: {height_m}");
        }
        assert!((geometric_height_m(20_000.0 * GRAVITY_M_S2) - 20_063.0).abs() < 0.5);
    }

    #[test]
    fn a_wind_is_named_for_where_it_comes_from() {
        assert_eq!(direction_deg(1.0, 0.0), 270.0);
        assert_eq!(direction_deg(0.0, 1.0), 180.0);
        assert_eq!(direction_deg(-1.0, 0.0), 90.0);
    }

    /// Water's vapour pressure is 1228 Pa at 10 °C and 2339 Pa at 20 °C (IAPWS steam tables).
    #[test]
    fn humidity_is_a_ratio_of_vapour_pressures() {
        assert!((humidity(293.15, 283.15) - 1228.0 / 2339.0).abs() < 1e-3);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn dew_point_inverts_humidity(temperature_k in 230.0..320.0, spread_k in 0.0..30.0) {
            let dew_k = temperature_k - spread_k;
            prop_assert!((dew_point_k(temperature_k, humidity(temperature_k, dew_k)) - dew_k).abs() < 1e-9);
        }
    }
}
