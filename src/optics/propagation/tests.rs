use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use rayon::prelude::*;

use super::*;
use crate::numeric::quadrature::panels;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::physics::{Layer, Wavelength};
use crate::testing::{assert_close, seeded};

fn infrared() -> Wavelength {
    Wavelength::from_nm(1550.0).unwrap()
}

fn layer(distance_m: f64, r0_m: f64) -> SlantLayer {
    SlantLayer::new(
        distance_m,
        Layer::from_r0(0.0, r0_m, infrared()).cn2dh,
        [3.0, -2.0],
    )
}

fn simulate(path: &SlantPath, light: Light, points: usize, pixel_m: f64) -> Simulation {
    Simulation::new(
        path,
        infrared(),
        light,
        Grid::new(points, pixel_m).unwrap().into(),
    )
    .unwrap()
}

/// The mean over `count` realisations of each number that `measure` gives.
fn ensemble<const N: usize>(
    simulation: &Simulation,
    count: u64,
    measure: impl Fn(Realisation) -> [f64; N] + Sync,
) -> [f64; N] {
    let all: Vec<[f64; N]> = (0..count)
        .into_par_iter()
        .map(|index| measure(simulation.realisation(1, index)))
        .collect();
    std::array::from_fn(|i| all.iter().map(|values| values[i]).sum::<f64>() / count as f64)
}

/// The mean intensity and the scintillation index of a plane wave, on the grid that is chosen.
fn scintillation(path: &SlantPath, count: u64) -> (f64, f64) {
    let simulation =
        Simulation::new(path, infrared(), Light::PlaneWave, GridRequest::default()).unwrap();
    let [mean, square] = ensemble(&simulation, count, |realisation| {
        let field = realisation.field(0.0).unwrap();
        [1, 2].map(|power| {
            field.intensity().map(|i| i.powi(power)).sum::<f64>() / field.values().len() as f64
        })
    });
    (mean, square / (mean * mean) - 1.0)
}

#[test]
fn screens_have_the_structure_function_from_one_pixel_to_the_whole_grid() {
    const LAGS: [usize; 6] = [1, 2, 4, 8, 16, 31];
    // Fried (1965): 6.88 (r/r0)^(5/3). For L0 = 2 m, the Bessel-function form, evaluated with SciPy.
    let kolmogorov = LAGS.map(|lag| 6.88 * (lag as f64 * 0.2).powf(5.0 / 3.0));
    for (outer_scale_m, expected) in [
        (None, kolmogorov),
        (Some(2.0), [0.3186, 0.8895, 2.347, 5.656, 11.76, 19.13]),
    ] {
        let mut path = SlantPath::new(vec![layer(0.0, 0.1)]);
        path.outer_scale_m = outer_scale_m;
        let found = ensemble(
            &simulate(&path, Light::PlaneWave, 32, 0.02),
            3000,
            |realisation| {
                let screen = realisation.screen_arrays_rad(0.0).next().unwrap();
                LAGS.map(|lag| {
                    let square =
                        |a: [usize; 2], b: [usize; 2]| f64::from(screen[a] - screen[b]).powi(2);
                    let lines = (0..32)
                        .step_by(4)
                        .flat_map(|line| (0..32 - lag).map(move |along| (line, along)));
                    let both = |(line, along)| {
                        square([line, along], [line, along + lag])
                            + square([along, line], [along + lag, line])
                    };
                    lines.map(both).sum::<f64>() / (16 * (32 - lag)) as f64
                })
            },
        );
        for (index, (found, expected)) in found.into_iter().zip(expected).enumerate() {
            // Across the whole grid the small scales meet themselves again.
            assert_close(found, expected, if LAGS[index] < 31 { 0.04 } else { 0.08 });
        }
    }
}

#[test]
fn the_low_orders_have_nolls_variances() {
    // Noll (1976), table IV, for D = r0: tilt, tilt, focus, astigmatism, coma.
    let modes = [
        (2, 0.448),
        (3, 0.448),
        (4, 0.0232),
        (6, 0.0232),
        (7, 0.00619),
    ];
    let simulation = simulate(
        &SlantPath::new(vec![layer(0.0, 1.0)]),
        Light::PlaneWave,
        32,
        1.0 / 32.0,
    );
    // The disc holds 812 points. With the radius of that area, tilt does not leak into coma.
    let radius = (812.0 / PI).sqrt();
    let place = |i: usize| {
        (
            ((i % 32) as f64 - 15.5) / radius,
            ((i / 32) as f64 - 15.5) / radius,
        )
    };
    let disc: Vec<usize> = (0..1024)
        .filter(|&i| place(i).0.hypot(place(i).1) <= 16.0 / radius)
        .collect();
    let shapes = modes.map(|(index, _)| {
        disc.iter()
            .map(|&i| Zernike::noll(index).unwrap().at(place(i).0, place(i).1))
            .collect::<Vec<_>>()
    });
    let found = ensemble(&simulation, 3000, |realisation| {
        let screen = realisation.screens_rad(0.0).next().unwrap();
        let phase: Vec<f64> = disc.iter().map(|&i| f64::from(screen[i])).collect();
        let piston = phase.iter().sum::<f64>() / phase.len() as f64;
        shapes.each_ref().map(|shape| {
            let overlap: f64 = shape
                .iter()
                .zip(&phase)
                .map(|(shape, phase)| shape * (phase - piston))
                .sum();
            (overlap / shape.iter().map(|value| value * value).sum::<f64>()).powi(2)
        })
    });
    found
        .into_iter()
        .zip(modes)
        .for_each(|(found, (_, expected))| assert_close(found, expected, 0.08));
}

#[test]
fn frozen_flow_carries_a_screen_with_the_wind() {
    // In 0.02 s the wind of (3, −2) m/s moves it by (3, −2) pixels.
    let simulation = simulate(
        &SlantPath::new(vec![layer(0.0, 0.1)]),
        Light::PlaneWave,
        64,
        0.02,
    );
    let [before, after] = [0.0, 0.02].map(|time_s| {
        simulation
            .realisation(1, 0)
            .screen_arrays_rad(time_s)
            .next()
            .unwrap()
    });
    let change = |x: usize, y: usize| after[[y - 2, x + 3]] - before[[y, x]];
    assert!((2..64).all(|y| (0..61).all(|x| (change(x, y) - change(0, 2)).abs() < 1e-2)));
}

#[test]
fn a_gaussian_beam_spreads_in_vacuum_as_theory_says() {
    // Siegman (1986), chapter 17: w = w0 √(1 + (z/zR)²), and on the axis a phase of −atan(z/zR).
    let beam = WaveField::gaussian_beam(Grid::new(128, 0.005).unwrap(), infrared(), 0.03).unwrap();
    let range_m = PI * 0.03 * 0.03 / infrared().m();
    let near = beam.clone().angular_spectrum_step(2e3).unwrap();
    let far = beam.clone().fresnel_step(6e3).unwrap();
    for (field, distance_m) in [(near, 2e3), (far, 6e3)] {
        let (growth, axis) = (1f64.hypot(distance_m / range_m), field.array()[[64, 64]]);
        assert_close(field.beam_radius_m(), 0.03 * growth, 1e-3);
        assert_close(f64::from(axis.norm()), 1.0 / growth, 1e-3);
        assert_close(f64::from(axis.arg()), -(distance_m / range_m).atan(), 1e-3);
    }
    assert!(
        beam.clone()
            .angular_spectrum_step(6e3)
            .unwrap_err()
            .cause()
            .contains("transfer function")
    );
    assert!(
        beam.fresnel_step(1e3)
            .unwrap_err()
            .cause()
            .contains("chirp")
    );
}

#[test]
fn weak_scintillation_is_rytovs() {
    // Eq. 3.15.
    let path = SlantPath::new(vec![layer(0.0, 0.3), layer(4e3, 1.0), layer(12e3, 1.5)]);
    let (mean, index) = scintillation(&path, 60);
    assert_close(mean, 1.0, 1e-5);
    assert_close(index, path.rytov_variance(infrared()), 0.04);
}

#[test]
fn strong_scintillation_peaks_and_then_saturates() {
    // A plain split-step propagation in NumPy on 1024² points gives 1.87 and 1.31. Eq. 3.17 also
    // peaks and then falls towards 1, but is a fit to other paths.
    let at = |rytov_variance: f64, count: u64| {
        let mut path = SlantPath::new((1..=4).map(|i| layer(f64::from(i) * 2e3, 1.0)).collect());
        let scale = rytov_variance / path.rytov_variance(infrared());
        path.layers
            .iter_mut()
            .for_each(|layer| layer.cn2dz *= scale);
        scintillation(&path, count)
    };
    let ((_, peak), (mean, saturated)) = (at(4.0, 24), at(25.0, 1));
    assert_close(mean, 1.0, 1e-5);
    assert_close(peak, 1.87, 0.07);
    assert_close(saturated, 1.31, 0.1);
}

#[test]
fn beam_wander_is_the_mean_slope_of_the_screen() {
    // The centroid moves by the intensity-weighted gradient. Integrating Kolmogorov's spectrum under
    // a Gaussian gives ⟨r²⟩ = 4π² 0.033 Γ(1/6) 4^(1/6)/2 × J L² w0^(−1/3) = 4.57 J L² w0^(−1/3).
    let (path, waist_m, range_m) = (SlantPath::new(vec![layer(0.0, 0.1)]), 0.05, 2e6);
    let simulation = simulate(&path, Light::GaussianBeam { waist_m }, 48, 0.01);
    let [wander_m2] = ensemble(&simulation, 1200, |realisation| {
        let [x, y] = realisation
            .field(0.0)
            .unwrap()
            .fresnel_step(range_m)
            .unwrap()
            .centroid_m();
        [x * x + y * y]
    });
    assert_close(
        wander_m2,
        4.57 * path.layers[0].cn2dz * range_m * range_m / f64::cbrt(waist_m),
        0.08,
    );
}

#[test]
fn a_vortex_is_one_branch_point() {
    let grid = Grid::new(32, 1.0).unwrap();
    let values = grid
        .sample(|x, y| Complex32::new(x as f32 - 3.5, y as f32 + 1.5))
        .into_iter()
        .collect();
    let points = WaveField::from_values(grid, infrared(), values)
        .unwrap()
        .branch_points();
    assert_eq!(
        points,
        [BranchPoint {
            position_m: [3.5, -1.5],
            positive: true
        }]
    );
}

#[test]
fn a_bad_grid_is_refused_by_the_name_of_its_condition() {
    let refusal = |layer: SlantLayer, light: Light, points: usize, pixel_m: f64| {
        let grid = Grid::new(points, pixel_m).unwrap().into();
        Simulation::new(&SlantPath::new(vec![layer]), infrared(), light, grid)
            .unwrap_err()
            .to_string()
    };
    let (plane, beam) = (Light::PlaneWave, Light::GaussianBeam { waist_m: 0.1 });
    for (message, name) in [
        (refusal(layer(0.0, 0.05), plane, 64, 0.02), "coherence"),
        (refusal(layer(1e3, 1.0), plane, 64, 0.02), "Fresnel zone"),
        (refusal(layer(2e4, 0.03), plane, 128, 0.01), "scattering"),
        (refusal(layer(0.0, 1.0), beam, 64, 0.1), "beam waist"),
        (refusal(layer(0.0, 1.0), beam, 32, 0.01), "beam spread"),
    ] {
        assert!(
            message.contains(&format!("the {name} sampling condition")),
            "{message}"
        );
        assert_eq!(
            message.matches("sampling condition").count(),
            1,
            "{message}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..seeded() })]

    #[test]
    fn every_step_conserves_energy(r0_m in 0.05..0.5, distance_m in 0.0..5e3, seed: u64) {
        let (path, waist_m) = (SlantPath::new(vec![layer(0.0, r0_m), layer(distance_m, 0.2)]), 0.05);
        let simulation = Simulation::new(&path, infrared(), Light::GaussianBeam { waist_m }, GridRequest::default()).unwrap();
        let beam = simulation.realisation(seed, 0).field(0.0).unwrap();
        // The integral of eq. 3.21.
        assert_close(beam.power(), PI * waist_m * waist_m / 2.0, 1e-4);
        assert_close(beam.fresnel_step(5e5).unwrap().power(), PI * waist_m * waist_m / 2.0, 1e-4);
    }

    #[test]
    fn zernike_modes_are_orthonormal(a in 1u32..22, b in 1u32..22) {
        let overlap = |a: u32, b: u32| -> f64 {
            let [a, b] = [a, b].map(|index| Zernike::noll(index).unwrap());
            let ring = |&(r, weight): &(f64, f64)| {
                let points = (0..16).map(|i| (f64::from(i) * TAU / 16.0).sin_cos());
                points.map(|(y, x)| a.at(r * x, r * y) * b.at(r * x, r * y)).sum::<f64>() * weight * r / 8.0
            };
            panels(&[0.0, 0.25, 0.5, 0.7, 0.85, 1.0], 4).iter().map(ring).sum()
        };
        prop_assert!((overlap(a, a) - 1.0).abs() < 1e-4);
        prop_assert!(a == b || overlap(a, b).abs() < 1e-4);
    }
}
