//! The figures of the thesis's chapter 3 that need no data.

use super::plot::{Axis, Colour, Dash, Figure, Layer, Panel, fixed, short, significant, text};
use crate::error::{OutOfRange, Result};
use crate::physics::models::{HufnagelValley, Spectrum};
use crate::physics::{
    self, AirmassModel, Profile, Quantity, Sight, Wavelength, strong_scintillation_index,
};

const POINTS: u32 = 400;
const TOP_M: f64 = 20_000.0;

/// Thesis figures 3.3, 3.4, 3.5, 3.10 and 3.13. `slew_deg_s` is the satellite's rate across the sky.
pub(crate) fn figures(wavelength: Wavelength, slew_deg_s: f64) -> Result<Vec<Figure>> {
    let slew_deg_s = OutOfRange::positive("slew_deg_s", slew_deg_s)?;
    Ok(vec![
        spectra()?,
        hufnagel_valley()?,
        airmass(),
        slew(wavelength, slew_deg_s)?,
        scintillation(wavelength)?,
    ])
}

fn evenly(from: f64, to: f64) -> Vec<f64> {
    (0..=POINTS)
        .map(|step| from + (to - from) * f64::from(step) / f64::from(POINTS))
        .collect()
}

fn geometrically(from: f64, to: f64) -> Vec<f64> {
    evenly(from.log10(), to.log10())
        .into_iter()
        .map(|power| 10_f64.powf(power))
        .collect()
}

fn curve(x: &[f64], y: impl Fn(f64) -> f64) -> Layer {
    Layer::line(x, x.iter().map(|&x| y(x)))
}

fn spectra() -> Result<Figure> {
    let kappa_rad_m = geometrically(1e-3, 1e5);
    let von_karman = Spectrum::von_karman(100.0, 1e-3)?;
    let x = Axis::log("Spatial wavenumber *κ* (rad m^{−1})").range(1e-3, 1e5);
    let panel = Panel::new(
        x,
        Axis::log("Φ_{*n*}(*κ*) / *C*_{*n*}^{2} (m^{11/3})").range(1e-21, 1e10),
    )
    .layer(curve(&kappa_rad_m, |kappa| Spectrum::KOLMOGOROV.density(kappa)).label("Kolmogorov"))
    .layer(curve(&kappa_rad_m, |kappa| von_karman.density(kappa)).label("von Kármán"));
    let caption = "Spectra of the refractive index, with *L*_{0} = 100 m and *l*_{0} = 1 mm for von Kármán's (thesis figure 3.3).";
    Ok(Figure::new("spectra", caption).panel(panel))
}

fn hufnagel_valley() -> Result<Figure> {
    let height_km = geometrically(0.01, 30.0);
    let y = Axis::log("Height (km)").range(0.01, 30.0);
    let mut panel = Panel::new(Axis::log("*C*_{*n*}^{2} (m^{−2/3})").range(1e-19, 1e-12), y);
    for (period, ground_cn2) in [("Night", 1.7e-14), ("Day", 1.7e-13)] {
        let model = HufnagelValley::new(ground_cn2, 21.0)?;
        let label = text!("{}, *A* = {} m^{−2/3}", period, significant(ground_cn2, 2));
        panel = panel.layer(
            Layer::line(
                height_km.iter().map(|km| model.cn2(1000.0 * km)),
                &height_km,
            )
            .label(label),
        );
    }
    let caption = "Hufnagel-Valley profiles for *w* = 21 m s^{−1} (thesis figure 3.4).";
    Ok(Figure::new("hufnagel-valley", caption).panel(panel))
}

fn airmass() -> Figure {
    let zenith_deg = evenly(0.0, 90.0);
    let of = |model: AirmassModel| {
        curve(&zenith_deg, |angle| {
            model
                .airmass(angle)
                .map_or(f64::NAN, |airmass| airmass.value())
        })
    };
    let panel = Panel::new(zenith_axis(), Axis::log("Airmass *M*").range(0.9, 100.0))
        .layer(of(AirmassModel::Secant).label("Secant"))
        .layer(of(AirmassModel::KastenYoung).label("Kasten-Young"));
    Figure::new(
        "airmass",
        "Airmass of a flat atmosphere and of a curved one (thesis figure 3.5).",
    )
    .panel(panel)
}

fn slew(wavelength: Wavelength, slew_deg_s: f64) -> Result<Figure> {
    let height_km = evenly(0.05, TOP_M / 1000.0);
    let speed_m_s = |km: f64| slew_deg_s.to_radians() * 1000.0 * km;
    let height = || Axis::linear("Layer height (km)").range(0.0, TOP_M / 1000.0);
    let speed = Panel::new(height(), Axis::linear("Apparent speed (m s^{−1})").min(0.0))
        .layer(curve(&height_km, speed_m_s).colour(Colour::Black));
    let mut coherence = Panel::new(height(), Axis::log("Coherence time *τ*_{0} (ms)"));
    for r0_cm in [5.0, 10.0, 20.0] {
        let tau0_ms = |&km: &f64| {
            let layer = physics::Layer::from_r0(1000.0 * km, r0_cm / 100.0, wavelength)
                .with_wind_speed_m_s(speed_m_s(km));
            Ok(Profile::new(vec![layer])?
                .tau0_ms(wavelength)
                .unwrap_or(f64::NAN))
        };
        let tau0_ms = height_km.iter().map(tau0_ms).collect::<Result<Vec<_>>>()?;
        coherence = coherence
            .layer(Layer::line(&height_km, tau0_ms).label(text!("*r*_{0} = {} cm", short(r0_cm))));
    }
    let caption = text!(
        "A layer at rest, seen while tracking a satellite at {}° per second (thesis figure 3.10).",
        short(slew_deg_s)
    );
    Ok(Figure::new("slew", caption)
        .wide()
        .columns(2)
        .panels([speed, coherence]))
}

fn scintillation(wavelength: Wavelength) -> Result<Figure> {
    let overhead = HufnagelValley::FIVE_SEVEN
        .profile(TOP_M)?
        .rytov_variance(wavelength);
    let weak = |zenith_deg: f64| {
        let slant = |airmass| {
            Quantity::RytovVariance.rescale(
                overhead,
                Sight::zenith(wavelength),
                Sight::slant(wavelength, airmass),
            )
        };
        AirmassModel::Secant
            .airmass(zenith_deg)
            .map_or(f64::NAN, slant)
    };
    let zenith_deg = evenly(0.0, 90.0);
    let panel = Panel::new(
        zenith_axis(),
        Axis::linear("Scintillation index *σ*_{*I*}^{2}").range(0.0, 2.0),
    )
    .layer(
        curve(&zenith_deg, |angle| strong_scintillation_index(weak(angle))).label("Strong theory"),
    )
    .layer(
        curve(&zenith_deg, weak)
            .label("Weak theory")
            .dash(Dash::Dashed),
    );
    let caption = text!(
        "Scintillation of a downlink at {} nm through the Hufnagel-Valley 5/7 profile (thesis figure 3.13).",
        fixed(wavelength.nm(), 0)
    );
    Ok(Figure::new("scintillation", caption).panel(panel))
}

fn zenith_axis() -> Axis {
    let ticks = (0..=90).step_by(15).map(|angle| (f64::from(angle), angle));
    Axis::linear("Zenith angle *ζ* (°)")
        .range(0.0, 90.0)
        .ticks(ticks)
}
