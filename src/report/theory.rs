//! The figures of the thesis's chapter 3 that need no data.

use super::plot::{Axis, Colour, Dash, Figure, Layer, Panel, fixed, short, significant, text};
use crate::analysis::theory::{Profiles, Slant, Slew, Spectra, Theory};

/// Thesis figures 3.3, 3.4, 3.5, 3.10 and 3.13.
pub(crate) fn figures(theory: &Theory) -> Vec<Figure> {
    vec![
        spectra(&theory.spectra),
        hufnagel_valley(&theory.profiles),
        airmass(&theory.slant),
        slew(&theory.slew),
        scintillation(&theory.slant),
    ]
}

fn spectra(spectra: &Spectra) -> Figure {
    let x = Axis::log("Spatial wavenumber *κ* (rad m^{−1})").range(1e-3, 1e5);
    let y = Axis::log("Φ_{*n*}(*κ*) / *C*_{*n*}^{2} (m^{11/3})").range(1e-21, 1e10);
    let panel = Panel::new(x, y)
        .layer(Layer::line(&spectra.kappa_rad_m, &spectra.kolmogorov).label("Kolmogorov"))
        .layer(Layer::line(&spectra.kappa_rad_m, &spectra.von_karman).label("von Kármán"));
    let caption = text!(
        "Spectra of the refractive index, with *L*_{0} = {} m and *l*_{0} = {} mm for von Kármán's (thesis figure 3.3).",
        short(spectra.outer_scale_m),
        short(1e3 * spectra.inner_scale_m)
    );
    Figure::new("spectra", caption).panel(panel)
}

fn hufnagel_valley(profiles: &Profiles) -> Figure {
    let y = Axis::log("Height (km)").range(0.01, 30.0);
    let mut panel = Panel::new(Axis::log("*C*_{*n*}^{2} (m^{−2/3})").range(1e-19, 1e-12), y);
    for (period, (model, cn2)) in [("Night", &profiles.night), ("Day", &profiles.day)] {
        let ground_cn2 = significant(model.ground_cn2(), 2);
        let label = text!("{}, *A* = {} m^{−2/3}", period, ground_cn2);
        panel = panel.layer(Layer::line(cn2, &profiles.height_km).label(label));
    }
    let caption = text!(
        "Hufnagel-Valley profiles for *w* = {} m s^{−1} (thesis figure 3.4).",
        short(profiles.night.0.wind_m_s())
    );
    Figure::new("hufnagel-valley", caption).panel(panel)
}

fn airmass(slant: &Slant) -> Figure {
    let panel = Panel::new(zenith_axis(), Axis::log("Airmass *M*").range(0.9, 100.0))
        .layer(Layer::line(&slant.zenith_deg, &slant.secant).label("Secant"))
        .layer(Layer::line(&slant.zenith_deg, &slant.kasten_young).label("Kasten-Young"));
    let caption = "Airmass of a flat atmosphere and of a curved one (thesis figure 3.5).";
    Figure::new("airmass", caption).panel(panel)
}

fn slew(slew: &Slew) -> Figure {
    let height = || Axis::linear("Layer height (km)").range(0.0, 20.0);
    let speed = Panel::new(height(), Axis::linear("Apparent speed (m s^{−1})").min(0.0))
        .layer(Layer::line(&slew.height_km, &slew.speed_m_s).colour(Colour::Black));
    let mut coherence = Panel::new(height(), Axis::log("Coherence time *τ*_{0} (ms)"));
    for (r0_cm, tau0_ms) in &slew.tau0_ms {
        let label = text!("*r*_{0} = {} cm", short(*r0_cm));
        coherence = coherence.layer(Layer::line(&slew.height_km, tau0_ms).label(label));
    }
    let caption = text!(
        "A layer at rest, seen while tracking a satellite at {}° per second (thesis figure 3.10).",
        short(slew.rate_deg_s)
    );
    Figure::new("slew", caption)
        .wide()
        .columns(2)
        .panels([speed, coherence])
}

fn scintillation(slant: &Slant) -> Figure {
    let y = Axis::linear("Scintillation index *σ*_{*I*}^{2}").range(0.0, 2.0);
    let weak = Layer::line(&slant.zenith_deg, &slant.weak_index);
    let panel = Panel::new(zenith_axis(), y)
        .layer(Layer::line(&slant.zenith_deg, &slant.strong_index).label("Strong theory"))
        .layer(weak.label("Weak theory").dash(Dash::Dashed));
    let caption = text!(
        "Scintillation of a downlink at {} nm through the Hufnagel-Valley 5/7 profile (thesis figure 3.13).",
        fixed(slant.wavelength.nm(), 0)
    );
    Figure::new("scintillation", caption).panel(panel)
}

fn zenith_axis() -> Axis {
    let ticks = (0..=90).step_by(15).map(|angle| (f64::from(angle), angle));
    Axis::linear("Zenith angle *ζ* (°)")
        .range(0.0, 90.0)
        .ticks(ticks)
}
