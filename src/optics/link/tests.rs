//! The link models against published coefficients and a direct integration.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::weight::{PupilWeight, up_to_focus};
use super::*;
use crate::numeric::quadrature;
use crate::physics::Wavelength;
use crate::physics::models::{Aperture, ApertureAveraging, Spectrum};
use crate::physics::{Airmass, Layer, Profile};
use crate::testing::{assert_close, seeded};

const MODELS: [Model; 2] = [Model::Geometric, Model::Diffractive];
const CORRECTIONS: [Correction; 4] = [
    Correction::None,
    Correction::TipTilt,
    Correction::Full,
    Correction::LaserGuideStar,
];

fn infrared() -> Wavelength {
    Wavelength::from_nm(1550.0).unwrap()
}

fn terminal(correction: Correction) -> Terminal {
    Terminal {
        correction,
        ..Terminal::new(infrared(), 0.4)
    }
}

/// Uniformly lit, with a perfect sensor: the case for which coefficients are published.
fn ideal(correction: Correction) -> Terminal {
    Terminal {
        mode_radius_m: Some(100.0),
        delay_s: 0.0,
        exposure_s: 0.0,
        aliasing: false,
        ..terminal(correction)
    }
}

fn ground_layer(r0_m: f64) -> SlantPath {
    SlantPath::new(vec![SlantLayer::new(
        0.0,
        Layer::from_r0(0.0, r0_m, infrared()).cn2dh,
        [0.0; 2],
    )])
}

fn uplink() -> SlantPath {
    let layers = vec![
        SlantLayer::new(100.0, 2e-12, [8.0, 0.0]),
        SlantLayer::new(6e3, 5e-13, [5.0, 12.0]),
        SlantLayer::new(18e3, 2e-13, [-30.0, 4.0]),
    ];
    SlantPath {
        outer_scale_m: Some(25.0),
        point_ahead_rad: [2e-5, 4e-6],
        ..SlantPath::new(layers)
    }
}

fn channel(terminal: Terminal, model: Model, path: &SlantPath) -> Channel {
    Simulator::new(terminal, model)
        .unwrap()
        .channel(path)
        .unwrap()
}

#[test]
fn the_best_fibre_mode_couples_81_per_cent_without_an_obscuration() {
    // The overlap of a Gaussian with an annulus, maximised numerically.
    for (ratio, alpha, efficiency) in [
        (0.0, 1.12091, 0.81453),
        (0.2, 1.07446, 0.73834),
        (0.4, 0.97633, 0.55894),
    ] {
        let terminal = Terminal {
            obscuration_m: 0.4 * ratio,
            ..terminal(Correction::None)
        };
        assert_close(0.2 / terminal.weight_radius_m(), alpha, 1e-5);
        assert_close(terminal.coupling_efficiency(), efficiency, 1e-5);
    }
}

#[test]
fn residual_variances_have_their_published_coefficients() {
    let (path, scale) = (ground_layer(0.1), 4f64.powf(5.0 / 3.0));
    for model in MODELS {
        // Noll (1976) gives 1.0299 and 0.134 from a rounded constant; these are unrounded.
        let fitting = |correction| {
            channel(ideal(correction), model, &path)
                .error_budget()
                .fitting_rad2
        };
        assert_close(fitting(Correction::None), 1.0324 * scale, 3e-3);
        // A filter is not a projection: it leaves some piston, without which SciPy gives 0.1131.
        let beyond_tilt = if model == Model::Geometric {
            0.1131
        } else {
            0.1346
        };
        assert_close(fitting(Correction::TipTilt), beyond_tilt * scale, 1e-2);
        // Rigaut, Véran and Lai (1998): 0.23 and 0.073 (d/r0)^(5/3).
        let sensor = Terminal {
            aliasing: true,
            pitch_m: 0.025,
            ..ideal(Correction::Full)
        };
        let budget = channel(sensor, model, &path).error_budget();
        assert_close(budget.fitting_rad2, 0.231 * 0.25f64.powf(5.0 / 3.0), 5e-3);
        assert_close(budget.aliasing_rad2, 0.073 * 0.25f64.powf(5.0 / 3.0), 3e-2);
    }
}

#[test]
fn the_log_amplitude_is_a_quarter_of_the_averaged_scintillation_index() {
    let profile = Profile::new(vec![Layer::new(1e4, 2e-13)]).unwrap();
    let path = SlantPath::new(vec![SlantLayer::new(1e4, 2e-13, [0.0; 2])]);
    for diameter_m in [0.002, 0.1, 1.0] {
        let terminal = Terminal {
            aperture_m: diameter_m,
            ..ideal(Correction::None)
        };
        let averaging = ApertureAveraging::new(Aperture::Circle { diameter_m }).unwrap();
        let index = averaging.scintillation_index(&profile, infrared(), Airmass::ZENITH);
        let variance = channel(terminal, Model::Geometric, &path)
            .error_budget()
            .log_amplitude_variance;
        assert_close(4.0 * variance, index, 5e-3);
    }
}

#[test]
fn scintillation_makes_power_only_in_the_geometric_model() {
    let path = SlantPath::new(vec![SlantLayer::new(1e4, 2e-13, [0.0; 2])]);
    let point = Terminal {
        aperture_m: 0.001,
        ..ideal(Correction::None)
    };
    let gain = (0.5 * path.rytov_variance(infrared())).exp();
    assert_close(
        channel(point.clone(), Model::Geometric, &path).mean_power(),
        gain,
        1e-3,
    );
    assert_close(
        channel(point, Model::Diffractive, &path).mean_power(),
        1.0,
        1e-3,
    );
}

#[test]
fn anisoplanatism_lag_and_noise_match_a_direct_integration() {
    let terminal = Terminal {
        noise_rad2: 0.3,
        ..terminal(Correction::LaserGuideStar)
    };
    let (path, weight, k) = (
        uplink(),
        PupilWeight::new(&terminal),
        infrared().wavenumber_rad_m(),
    );
    let spectrum = Spectrum::von_karman(25.0, 0.0).unwrap();
    let (mut tracking, mut noise) = (0.0, 0.0);
    // In polar coordinates out to the edge of the square, with nothing faded or tabulated.
    for (angle, arc) in quadrature::panels(&quadrature::even_edges(0.0, PI, 24), 6) {
        let (sin, cos) = angle.sin_cos();
        let edge = PI / 0.05 / sin.abs().max(cos.abs());
        for (root, step) in quadrature::panels(&quadrature::even_edges(0.0, edge.sqrt(), 24), 6) {
            let kappa = root * root;
            let area = 2.0 * arc * kappa * 2.0 * root * step * weight.piston_free_share(kappa);
            let along = |[x, y]: [f64; 2]| kappa * (x * cos + y * sin);
            let sinc = |x: f64| x.sin() / x;
            noise += area * 0.3
                / (TAU * kappa * sinc(0.025 * kappa * cos) * sinc(0.025 * kappa * sin)).powi(2);
            for layer in &path.layers {
                let (b, lag) = (
                    sinc(5e-4 * along(layer.velocity_m_s)),
                    1e-3 * along(layer.velocity_m_s),
                );
                let missed = |phase: f64| 1.0 - 2.0 * b * phase.cos() + b * b;
                let low = up_to_focus(0.2 * kappa);
                let error = low * missed(layer.distance_m * along(path.point_ahead_rad) - lag)
                    + (1.0 - low) * missed(lag);
                let phase_share = (0.5 * layer.distance_m * kappa * kappa / k).cos().powi(2);
                tracking += area
                    * TAU
                    * k
                    * k
                    * spectrum.density(kappa)
                    * layer.cn2dz
                    * error
                    * phase_share;
            }
        }
    }
    let budget = channel(terminal, Model::Diffractive, &path).error_budget();
    assert_close(budget.anisoplanatism_and_lag_rad2, tracking, 2e-3);
    assert_close(budget.noise_rad2, noise, 2e-3);
}

#[test]
fn a_wind_along_the_point_ahead_cancels_it() {
    let terminal = Terminal {
        delay_s: 0.01,
        ..ideal(Correction::Full)
    };
    let tracking = |speed_m_s: f64| {
        let mut path = SlantPath::new(vec![SlantLayer::new(1e4, 1e-13, [speed_m_s, 0.0])]);
        path.point_ahead_rad = [2e-5, 0.0];
        channel(terminal.clone(), Model::Geometric, &path)
            .error_budget()
            .anisoplanatism_and_lag_rad2
    };
    assert!(tracking(20.0) < 1e-9 && tracking(-20.0) > tracking(0.0) && tracking(0.0) > 0.01);
}

#[test]
fn the_draws_have_the_integrated_mean_and_a_finer_pupil_changes_nothing() {
    for (model, correction) in MODELS
        .into_iter()
        .flat_map(|model| CORRECTIONS.map(|correction| (model, correction)))
    {
        let terminal = Terminal {
            obscuration_m: 0.08,
            ..terminal(correction)
        };
        let fine = Simulator::new(terminal.clone(), model)
            .unwrap()
            .with_pupil_points(48)
            .unwrap();
        let usual = channel(terminal, model, &uplink());
        let exact_db = 10.0 * usual.mean_power().log10();
        assert!(
            (10.0 * fine.channel(&uplink()).unwrap().mean_power().log10() - exact_db).abs() < 0.02
        );
        let drawn = Sample::new(&usual.draws(8000, 3).unwrap())
            .unwrap()
            .mean_power_db();
        assert!(
            (drawn.value - exact_db).abs() < 4.0 * drawn.error,
            "{model:?} {correction:?}"
        );
    }
}

#[test]
fn draws_depend_on_the_seed_and_not_on_the_threads() {
    let channel = channel(terminal(Correction::TipTilt), Model::Diffractive, &uplink());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| channel.draws(1000, 1).unwrap())
    };
    let draws = on(1);
    assert_eq!(draws, on(3));
    assert!(
        channel
            .draws(1000, 2)
            .unwrap()
            .iter()
            .all(|power| !draws.contains(power))
    );
}

#[test]
fn no_turbulence_loses_nothing() {
    for correction in CORRECTIONS {
        let draws = channel(
            terminal(correction),
            Model::Diffractive,
            &SlantPath::new(Vec::new()),
        )
        .draws(20, 1)
        .unwrap();
        assert!(draws.iter().all(|power| (power - 1.0).abs() < 1e-5));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, ..seeded() })]

    #[test]
    fn any_terminal_gives_draws_and_a_loss_that_its_budget_bounds(
        (aperture_m, hidden, subapertures, waist) in (0.03..1.5, 0.0..0.6, 1.0..12.0, prop::option::of(0.16..2.0)),
        (correction, model, aliasing, delay_s) in (0..4usize, 0..2usize, any::<bool>(), prop_oneof![Just(0.0), 0.0..5e-3]),
        (distance_m, speed_m_s, ahead_rad) in (0.0..6e4, -400.0..400.0, prop_oneof![Just(0.0), 0.0..6e-5]),
        (outer_scale_m, inner_scale_m) in (prop::option::of(1.0..100.0), prop_oneof![Just(0.0), 0.0..0.02]),
    ) {
        let terminal = Terminal {
            aperture_m,
            obscuration_m: hidden * aperture_m,
            mode_radius_m: waist.map(|waist| waist * aperture_m),
            pitch_m: aperture_m / subapertures,
            aliasing,
            delay_s,
            exposure_s: delay_s,
            ..terminal(CORRECTIONS[correction])
        };
        let layers = vec![SlantLayer::new(distance_m, 5e-14, [speed_m_s, 3.0])];
        let path = SlantPath { layers, outer_scale_m, inner_scale_m, point_ahead_rad: [ahead_rad, 0.0] };
        let channel = channel(terminal, MODELS[model], &path);
        prop_assert!(Sample::new(&channel.draws(16, 1).unwrap()).is_ok());
        // Jensen's inequality: the coupling is at least exp(−σ²), and at most 1.
        let budget = channel.error_budget();
        let scintillation = 2.0 * budget.log_amplitude_variance + 0.26 * path.rytov_variance(infrared());
        let loss = -channel.mean_power().ln();
        prop_assert!((-scintillation..1.03 * budget.phase_rad2() + scintillation + 1e-6).contains(&loss));
    }
}
