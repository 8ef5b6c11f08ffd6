use proptest::prelude::*;

use super::*;
use crate::physics::models::{Aperture, ApertureAveraging};
use crate::physics::{Airmass, Wavelength};
use crate::testing::{assert_close, seeded};

fn jet(wind_m_s: f64) -> Profile {
    Profile::new(vec![Layer::new(10e3, 2e-14).with_wind_speed_m_s(wind_m_s)]).unwrap()
}

fn red() -> Wavelength {
    Wavelength::from_nm(695.0).unwrap()
}

#[test]
fn each_effect_matches_an_independent_integration() {
    // The reference values of docs/instrument.md, which were integrated apart from this code.
    let expected = [
        (0.0, [0.00928, 0.00828, 0.00887, 0.00887, 0.00800]),
        (60.0, [0.03748, 0.03494, 0.03489, 0.02445, 0.02289]),
        (75.0, [0.13468, 0.12892, 0.12254, 0.04031, 0.03868]),
    ];
    let narrow = Response::new(0.037, red()).unwrap();
    let broad = Response::new(0.037, Band::from_nm(400.0, 1000.0).unwrap()).unwrap();
    let exposed = |response: Response| response.with_exposure_ms(2.0).unwrap();
    let cases = [
        (narrow, 0.77),
        (exposed(narrow), 0.77),
        (broad, 0.0),
        (broad, 0.77),
        (exposed(broad), 0.77),
    ];
    for (zenith_deg, indices) in expected {
        for ((response, air_density), index) in cases.iter().zip(indices) {
            let ray = Ray::flat(zenith_deg, *air_density).unwrap();
            assert_close(response.scintillation_index(&jet(20.0), &ray), index, 2e-3);
        }
    }
}

#[test]
fn a_long_exposure_averages_in_proportion_to_its_length() {
    // Once the drift is far longer than a speckle, the number of speckles grows with it.
    let index = |exposure_ms| {
        let response = Response::new(0.05, red())
            .unwrap()
            .with_exposure_ms(exposure_ms);
        (response.unwrap()).scintillation_index(&jet(30.0), &Ray::flat(0.0, 1.0).unwrap())
    };
    assert_close(index(400.0) / index(800.0), 2.0, 0.01);
}

#[test]
fn a_layer_at_the_ground_does_not_scintillate_even_at_the_horizon() {
    let crossing = Ray::curved(90.0, 1.0).unwrap().crossing(0.0);
    assert_eq!(
        Response::new(0.05, red())
            .unwrap()
            .layer_index(crossing, 5.0),
        0.0
    );
}

#[test]
fn standard_air_has_edlens_refractivity() {
    // Edlén (1966) at the helium-neon line, 632.99 nm in vacuum: 2.7652e-4.
    assert_close(
        Wavelength::from_nm(632.99).unwrap().refractivity(),
        2.7652e-4,
        5e-5,
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..seeded() })]

    #[test]
    fn one_colour_in_an_instant_is_plain_aperture_averaging(side_m in 0.0..0.3, zenith_deg in 0.0..80.0f64) {
        let airmass = Airmass::new(1.0 / zenith_deg.to_radians().cos()).unwrap();
        let polar = ApertureAveraging::new(Aperture::Square { side_m }).unwrap();
        let ray = Ray::flat(zenith_deg, 1.0).unwrap();
        assert_close(
            Response::new(side_m, red()).unwrap().scintillation_index(&jet(20.0), &ray),
            polar.scintillation_index(&jet(20.0), red(), airmass),
            3e-3,
        );
    }

    #[test]
    fn dispersion_and_wind_only_lower_the_index(zenith_deg in 20.0..90.0, wind_m_s in 1.0..60.0, high_nm in 600.0..1700.0) {
        let band = Band::from_nm(450.0, high_nm).unwrap();
        let response = Response::new(0.04, band).unwrap().with_exposure_ms(2.0).unwrap();
        let dispersed = Ray::curved(zenith_deg, 1.0).unwrap().crossing(8e3);
        let together = Crossing { dispersion_m: 0.0, ..dispersed };
        prop_assert!(response.layer_index(dispersed, wind_m_s) < response.layer_index(dispersed, 0.0));
        prop_assert!(response.layer_index(dispersed, 0.0) < response.layer_index(together, 0.0));
    }
}
