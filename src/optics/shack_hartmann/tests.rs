use ndarray::Array2;
use proptest::prelude::*;

use super::simulator::SimulatedShimm;
use super::starlight::Starlight;
use super::*;
use crate::numeric::seed::random_stream;
use crate::optics::propagation::kernels::complex_normal;
use crate::physics::{Airmass, Band, Layer, Profile, Quantity, Ray, Response, Wavelength};
use crate::testing::{assert_close, seeded};

fn shimm() -> SimulatedShimm {
    let wavelength = Wavelength::from_nm(695.0).unwrap();
    SimulatedShimm {
        wavelength,
        subaperture_m: 0.047,
        star_e: 2e4,
        sky_e: 30.0,
        read_noise_e: 2.0,
        shake_rad: 4e-6,
    }
}

fn spots_of(shimm: SimulatedShimm, starlight: &Starlight, count: usize) -> Vec<Vec<Spot>> {
    let mut frames = Vec::new();
    let keep = |batch: Vec<Array2<u16>>| {
        frames.extend(batch.iter().map(|frame| frame.mapv(f32::from)));
        Ok(())
    };
    shimm.observe(starlight, count, 1, keep).unwrap();
    let sum = frames[1..50]
        .iter()
        .fold(frames[0].clone(), |sum, frame| sum + frame);
    let grid = SpotGrid::find_in(sum.view()).unwrap();
    frames
        .iter()
        .map(|frame| grid.measure_array(frame.view(), &shimm.camera()).unwrap())
        .collect()
}

fn gathered(frames: &[Vec<Spot>]) -> Covariances {
    let mut covariances = Covariances::default();
    frames
        .iter()
        .for_each(|frame| covariances.add(frame).unwrap());
    covariances.keep_fully_lit();
    covariances
}

fn reduced(frames: &[Vec<Spot>]) -> Reduction {
    Monitor::new(shimm().wavelength, 0.047)
        .unwrap()
        .reduce(&gathered(frames), Airmass::new(1.0).unwrap())
        .unwrap()
}

fn one_layer(height_m: f64, cn2dh: f64) -> Profile {
    Profile::new(vec![Layer::new(height_m, cn2dh)]).unwrap()
}

fn ground_layer() -> Starlight {
    let response = Response::new(0.047, shimm().wavelength).unwrap();
    Starlight::new(
        response,
        &one_layer(0.0, 1e-12),
        &Ray::flat(0.0, 1.0).unwrap(),
        None,
    )
}

#[test]
fn dispersion_averages_the_slopes_of_a_raised_layer_and_colour_flicker_moves_its_spots() {
    // Weak theory in NumPy, with 200 colours on a flat Earth: the averaged slopes alone make r0 2.55
    // times too large, and 1.25 times once each colour's flicker moves the centroid of its spectrum.
    let response = Response::new(0.047, Band::from_nm(400.0, 1000.0).unwrap()).unwrap();
    let (profile, ray) = (one_layer(1500.0, 4e-14), Ray::curved(80.0, 0.8).unwrap());
    let starlight = Starlight::new(response, &profile, &ray, None);
    let light = shimm().wavelength;
    let monitor = Monitor::new(light, 0.047)
        .unwrap()
        .with_heights_m(&[0.0])
        .unwrap();
    let bright = SimulatedShimm {
        star_e: 2e5,
        ..shimm()
    };
    let reduction = monitor.reduce(
        &gathered(&spots_of(bright, &starlight, 100)),
        Airmass::new(5.6).unwrap(),
    );
    let measured_m = reduction.unwrap().get(Quantity::R0).unwrap().value;
    let true_m = starlight.path.r0_m(light);
    assert_close(measured_m, 1.25 * true_m, 0.08);
    let averaged_m = apparent::apparent_r0_m(&response, &profile, &ray, light);
    assert_close(averaged_m, 2.55 * true_m, 0.05);
}

#[test]
fn noise_in_a_faint_star_is_not_taken_for_turbulence() {
    // Expected values: the simulated truth. Left in, the noise would be a scintillation index of 0.005.
    let faint = SimulatedShimm {
        star_e: 1500.0,
        ..shimm()
    };
    let frames = spots_of(faint, &ground_layer(), 600);
    assert_eq!(gathered(&frames).subapertures().count(), 20);
    let reduction = reduced(&frames);
    assert_close(
        reduction.get(Quantity::R0).unwrap().value,
        ground_layer().path.r0_m(faint.wavelength),
        0.06,
    );
    assert!(
        reduction
            .get(Quantity::ScintillationIndex)
            .unwrap()
            .value
            .abs()
            < 1e-3,
        "{reduction:?}"
    );
    assert!(
        reduction.slope_noise_rad > 5e-7 && reduction.fit_residual < 2.0,
        "{reduction:?}"
    );
}

#[test]
fn shake_and_cloud_change_nothing_but_a_wobbling_focus_spoils_the_fit() {
    let frames = spots_of(shimm(), &ground_layer(), 600);
    let disturbed = |disturb: fn(&mut Spot, f64)| {
        let (mut frames, random) = (frames.clone(), &mut random_stream(2, 0));
        for frame in &mut frames {
            let size = f64::from(complex_normal(random).re);
            frame.iter_mut().for_each(|spot| disturb(spot, size));
        }
        reduced(&frames)
    };
    let clean = reduced(&frames);
    let shaken = disturbed(|spot, size| {
        spot.slope_rad[0] += 1e-4 * size;
        spot.flux *= 1.0 + 0.1 * size;
    });
    assert_close(shaken.cn2dz[0].value, clean.cn2dz[0].value, 1e-3);
    let wobbling = disturbed(|spot, size| {
        (0..2).for_each(|axis| {
            spot.slope_rad[axis] += 1.5e-6 * size * f64::from(spot.subaperture[axis])
        })
    });
    assert!(
        clean.fit_residual < 1.5 && wobbling.fit_residual > 3.0,
        "{} {}",
        clean.fit_residual,
        wobbling.fit_residual
    );
}

/// 4 × 3 Gaussian spots of flux 1000, 20 pixels apart on a background of 50.
fn pattern(angle_rad: f64, shift_px: [f64; 2], flux: impl Fn(usize) -> f64) -> Vec<f32> {
    let (sin, cos) = angle_rad.sin_cos();
    let mut image = vec![50.0f32; 120 * 110];
    for spot in 0..12 {
        let (u, v) = (
            20.0 * ((spot % 4) as f64 - 1.5) + shift_px[0],
            20.0 * ((spot / 4) as f64 - 1.0) + shift_px[1],
        );
        let (x, y) = (60.0 + u * cos - v * sin, 55.0 + u * sin + v * cos);
        for (i, pixel) in image.iter_mut().enumerate() {
            let squared = ((i % 120) as f64 - x).powi(2) + ((i / 120) as f64 - y).powi(2);
            if squared < 100.0 {
                *pixel +=
                    (flux(spot) * (-squared / 4.0).exp() / (4.0 * std::f64::consts::PI)) as f32;
            }
        }
    }
    image
}

#[test]
fn saturated_and_lost_spots_are_flagged_and_a_hot_pixel_is_no_spot() {
    let mut mean = pattern(0.0, [0.0; 2], |_| 1e3);
    mean[5 * 120 + 5] = 6e4;
    let grid = SpotGrid::find(&mean, 120).unwrap();
    let camera = Camera {
        saturation_adu: 400.0,
        ..Camera::new(1e-6).unwrap()
    };
    let frame = pattern(0.0, [0.0; 2], |spot| {
        [1e4, 0.0].get(spot).copied().unwrap_or(1e3)
    });
    let states: Vec<_> = grid
        .measure(&frame, &camera)
        .unwrap()
        .iter()
        .map(|spot| spot.state)
        .collect();
    assert_eq!(states[..2], [SpotState::Saturated, SpotState::Lost]);
    assert_eq!(states[2..], [SpotState::Good; 10]);
    assert!(
        SpotGrid::find(&[7.0; 400], 20)
            .unwrap_err()
            .cause()
            .contains("no grid of spots")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, ..seeded() })]

    #[test]
    fn a_turned_and_shifted_pattern_gives_back_its_shift_and_flux(angle_rad in -0.7..0.7, x in -5.0..5.0, y in -5.0..5.0) {
        let grid = SpotGrid::find(&pattern(angle_rad, [0.0; 2], |_| 1e3), 120).unwrap();
        let spots = grid.measure(&pattern(angle_rad, [x, y], |_| 1e3), &Camera::new(1.0).unwrap()).unwrap();
        prop_assert_eq!(spots.last().map(|spot| spot.subaperture), Some([3, 2]));
        for spot in spots {
            prop_assert!((spot.slope_rad[0] - x).hypot(spot.slope_rad[1] - y) < 0.1, "{:?}", spot);
            prop_assert!((spot.flux - 1e3).abs() < 2.0 && (spot.background / (50.0 * std::f64::consts::PI * 7.6 * 7.6) - 1.0).abs() < 0.01, "{:?}", spot);
        }
    }

    #[test]
    fn no_image_makes_the_search_panic(width in 1usize..24, pixels in prop::collection::vec(prop::num::f32::ANY, 0..600)) {
        let image = &pixels[..pixels.len() / width * width];
        if let Ok(grid) = SpotGrid::find(image, width) {
            prop_assert_eq!(grid.measure(image, &Camera::new(1.0).unwrap()).unwrap().len(), grid.spots().count());
        }
    }
}
