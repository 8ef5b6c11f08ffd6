use super::*;
use crate::optics::link::SlantLayer;
use crate::physics::{Layer, Wavelength};
use crate::testing::assert_close;

const APERTURE_M: f64 = 0.4;

fn terminal(correction: Correction) -> Terminal {
    let mut terminal = Terminal::new(Wavelength::from_nm(1550.0).unwrap(), APERTURE_M);
    (terminal.correction, terminal.mode_radius_m) = (correction, Some(100.0));
    (terminal.delay_s, terminal.exposure_s, terminal.aliasing) = (0.0, 0.0, false);
    terminal
}

fn one_layer(distance_m: f64, r0_m: f64, wind_m_s: f64) -> SlantPath {
    let cn2dz = Layer::from_r0(0.0, r0_m, Wavelength::from_nm(1550.0).unwrap()).cn2dh;
    SlantPath::new(vec![SlantLayer::new(distance_m, cn2dz, [wind_m_s, 0.0])])
}

/// The mean of −ln ρ, which is the residual phase variance while that is small.
fn loss(terminal: &Terminal, path: &SlantPath, draws: usize) -> f64 {
    let grid = Grid::new(128, APERTURE_M / 32.0).unwrap();
    let power = link_power(terminal, path, grid.into(), draws, 1)
        .unwrap()
        .relative_power;
    -power.iter().map(|power| power.ln()).sum::<f64>() / draws as f64
}

#[test]
fn a_vacuum_loses_nothing() {
    for correction in [Correction::None, Correction::LaserGuideStar] {
        assert!(loss(&terminal(correction), &SlantPath::new(Vec::new()), 2).abs() < 1e-5);
    }
}

#[test]
fn uncorrected_and_tilt_corrected_losses_are_nolls() {
    // Noll (1976), table IV: 1.0299 and 0.134 (D/r0)^(5/3).
    let (path, scale) = (
        one_layer(0.0, 4.0 * APERTURE_M, 0.0),
        0.25f64.powf(5.0 / 3.0),
    );
    assert_close(
        loss(&terminal(Correction::None), &path, 1600),
        1.0299 * scale,
        0.07,
    );
    assert_close(
        loss(&terminal(Correction::TipTilt), &path, 480),
        0.134 * scale,
        0.06,
    );
}

#[test]
fn fitting_aliasing_and_noise_have_their_variances() {
    // The integrals of the spectra of Farley et al. (2022): 0.231 and 0.073 (d/r0)^(5/3).
    let mut full = terminal(Correction::Full);
    let (path, scale) = (
        one_layer(0.0, 2.0 * full.pitch_m, 0.0),
        0.5f64.powf(5.0 / 3.0),
    );
    let fitting = loss(&full, &path, 160);
    assert_close(fitting, 0.231 * scale, 0.05);
    full.aliasing = true;
    assert_close(loss(&full, &path, 160) - fitting, 0.073 * scale, 0.15);
    // σ²/(4π²) ∬ (1 − [2J₁(u)/u]²) / (κ² sinc² sinc²) d²κ over the band, by quadrature in SciPy.
    full.noise_rad2 = 0.1;
    assert_close(
        loss(&full, &SlantPath::new(Vec::new()), 320),
        0.1 * 0.482,
        0.08,
    );
}

#[test]
fn wind_along_the_point_ahead_cancels_it_and_a_guide_star_helps() {
    let mut full = terminal(Correction::Full);
    let mut path = one_layer(5e3, 0.2, 10.0);
    let ideal = loss(&full, &path, 80);
    path.point_ahead_rad = [1e-5, 0.0];
    let ahead = loss(&full, &path, 80);
    let guided = loss(&terminal(Correction::LaserGuideStar), &path, 80);
    assert!(
        ideal < guided && guided < 0.6 * ahead,
        "{ideal} {guided} {ahead}"
    );
    // Frozen flow: 10 m/s for 5 ms is the 5 cm that 10 µrad makes at 5 km.
    full.delay_s = 5e-3;
    assert_close(loss(&full, &path, 80), ideal, 1e-3);
}

#[test]
fn an_exposure_costs_what_its_smear_predicts() {
    // ∬ (1 − sinc(κx vT/2))² W d²κ over the band, for vT = 0.1 m and r0 = 0.1 m, by quadrature in SciPy.
    let mut full = terminal(Correction::Full);
    let path = one_layer(0.0, 0.1, 10.0);
    let sharp = loss(&full, &path, 160);
    full.exposure_s = 0.01;
    assert_close(loss(&full, &path, 160) - sharp, 0.0480, 0.1);
}

#[test]
fn a_series_is_frozen_flow() {
    // Twice the wind gives the same series in half the time.
    let series = |wind_m_s: f64| {
        let grid = Grid::new(64, APERTURE_M / 16.0).unwrap().into();
        let path = one_layer(0.0, 0.2, wind_m_s);
        link_power_series(
            &terminal(Correction::None),
            &path,
            grid,
            0.01 / wind_m_s,
            4.0 / wind_m_s,
            3,
        )
        .unwrap()
    };
    let (slow, fast) = (series(8.0).runs.concat(), series(16.0).runs.concat());
    assert!(slow.len() >= 400 && slow.len() == fast.len());
    assert!(
        slow.iter()
            .zip(&fast)
            .all(|(slow, fast)| (slow - fast).abs() < 1e-4)
    );
    let change = |lag: usize| {
        slow.iter()
            .zip(&slow[lag..])
            .map(|(a, b)| (a - b).abs())
            .sum::<f64>()
    };
    assert!(change(1) > 0.0 && change(20) > 5.0 * change(1));
}

#[test]
fn draws_do_not_depend_on_the_thread_count() {
    let draw = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            link_power(
                &terminal(Correction::Full),
                &one_layer(3e3, 0.2, 5.0),
                GridRequest::default(),
                5,
                9,
            )
        })
    };
    assert_eq!(draw(1).unwrap(), draw(3).unwrap());
}
