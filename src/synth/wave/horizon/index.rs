//! What curved rays, the exposure, the band and its dispersion each do to the scintillation index.

use std::path::Path;

use super::{
    FULL_BAND_NM, LAST_R0_M, LAST_ZENITH_DEG, NARROWER_BAND_NM, SHALLOW_GROUND, SUBAPERTURE_M,
    atmosphere, camera,
};
use crate::analysis::wave::effects::{self, Effect, INDEX_FILE, Study};
use crate::error::Result;
use crate::numeric::seed::derive;
use crate::optics::propagation::GridRequest;
use crate::optics::shack_hartmann::photometer::Photometer;
use crate::optics::shack_hartmann::starlight::Starlight;
use crate::physics::{AirmassModel, Ray, relative_air_density};
use crate::synth::wave::{ALTITUDE_M, Camera, OUTER_SCALE_M, flat_ray};

const ANGLES_DEG: [f64; 9] = [0.0, 60.0, 70.0, 75.0, 80.0, 83.0, 85.0, 86.5, 88.0];
const MEAN_R0_M: f64 = 0.1;
/// The vertical optical depth of the air above the site at 1 µm: 0.009 at sea level, at 3/4 of its pressure.
const RAYLEIGH_DEPTH: f64 = 0.0068;
/// A small grid holds few speckles, so it gets as many realisations as propagate this many points.
const POINTS_FOR_ONE_REALISATION: usize = 2_000_000;

#[derive(Clone, Copy)]
enum Rays {
    Flat,
    FlatDispersed,
    Curved,
}

#[derive(Clone, Copy)]
struct Case {
    study: Study,
    name: &'static str,
    camera: Camera,
    rays: Rays,
    is_reddened: bool,
    r0_m: f64,
    angles_deg: &'static [f64],
}

fn cases() -> Result<Vec<Case>> {
    let alone = |name, camera, rays| Case {
        study: Study::IndexAlone,
        name,
        camera,
        rays,
        is_reddened: false,
        r0_m: MEAN_R0_M,
        angles_deg: &ANGLES_DEG,
    };
    let together = |name, band_nm| -> Result<Case> {
        Ok(Case {
            study: Study::IndexTogether,
            ..alone(name, camera(Some(band_nm))?, Rays::Curved)
        })
    };
    let late = |case: Case| Case {
        r0_m: LAST_R0_M,
        angles_deg: &[80.0, 85.0, LAST_ZENITH_DEG],
        ..case
    };
    let band = Camera {
        exposure_ms: None,
        ..camera(Some(FULL_BAND_NM))?
    };
    Ok(vec![
        alone("None", Camera::default(), Rays::Flat),
        alone("Curved rays", Camera::default(), Rays::Curved),
        alone("2 ms", camera(None)?, Rays::Flat),
        alone("Band", band, Rays::Flat),
        alone("Dispersed band", band, Rays::FlatDispersed),
        together("10 nm filter", [690.0, 700.0])?,
        together("600–800 nm", NARROWER_BAND_NM)?,
        together("400–1000 nm", FULL_BAND_NM)?,
        Case {
            is_reddened: true,
            ..together("400–1000 nm reddened", FULL_BAND_NM)?
        },
        late(together("600–800 nm at 5 cm", NARROWER_BAND_NM)?),
        late(together("400–1000 nm at 5 cm", FULL_BAND_NM)?),
    ])
}

impl Case {
    fn simulate(&self, zenith_deg: f64, fewest_realisations: u64, seed: u64) -> Result<Effect> {
        let air_density = relative_air_density(ALTITUDE_M);
        let ray = match self.rays {
            Rays::Flat => flat_ray(zenith_deg, 0.0)?,
            Rays::FlatDispersed => flat_ray(zenith_deg, air_density)?,
            Rays::Curved => Ray::curved(zenith_deg, air_density)?,
        };
        let response = self.camera.response(SUBAPERTURE_M)?;
        let profile = atmosphere(self.r0_m, &SHALLOW_GROUND)?;
        let mut starlight = Starlight::new(response, &profile, &ray, OUTER_SCALE_M);
        if self.is_reddened {
            starlight = starlight
                .reddened(RAYLEIGH_DEPTH * AirmassModel::KastenYoung.airmass(zenith_deg)?.value());
        }
        let rytov_variance = starlight.path.rytov_variance(response.band().centre());
        let photometer = Photometer::new(starlight, GridRequest::default(), None)?;
        let points = photometer.samples() * photometer.grid().points().pow(2);
        let realisations = (fewest_realisations * POINTS_FOR_ONE_REALISATION as u64
            / points as u64)
            .max(fewest_realisations);
        let index = photometer.scintillation_index(realisations, seed);
        Ok(Effect {
            error: Some(index.error),
            rytov_variance: Some(rytov_variance),
            weak_value: (!self.is_reddened).then(|| response.scintillation_index(&profile, &ray)),
            ..Effect::new(self.study, self.name, zenith_deg, index.value)
        })
    }
}

pub(in crate::synth::wave) fn write(folder: &Path, realisations: u64, seed: u64) -> Result<()> {
    let mut rows = Vec::new();
    for case in cases()? {
        for &zenith_deg in case.angles_deg {
            rows.push(case.simulate(zenith_deg, realisations, derive(seed, rows.len() as u64))?);
        }
    }
    crate::synth::write(&folder.join(INDEX_FILE), effects::to_csv(&rows)?)
}
