//! Two SHIMMs, simulated down to their pixels. One stays near zenith, and one follows a star down
//! while the seeing worsens. Only their reduced logs are kept.

use std::path::Path;

use ndarray::Array2;
use rayon::prelude::*;

use super::{
    FULL_BAND_NM, LAST_R0_M, LAST_ZENITH_DEG, NARROWER_BAND_NM, SHALLOW_GROUND, SUBAPERTURE_M,
    atmosphere, camera, green,
};
use crate::analysis::wave::effects::{self, Effect, R0_FILE, Study};
use crate::error::Result;
use crate::numeric::seed::derive;
use crate::optics::shack_hartmann::apparent::apparent_r0_m;
use crate::optics::shack_hartmann::simulator::FRAME_SIDE;
use crate::optics::shack_hartmann::starlight::Starlight;
use crate::optics::shack_hartmann::{Covariances, Monitor, Reduction, SpotGrid, SpotState};
use crate::physics::{
    AirmassModel, Layer, Profile, Quantity, Ray, Response, Wavelength, relative_air_density,
};
use crate::synth::wave::{ALTITUDE_M, Camera, LA_PALMA, OUTER_SCALE_M, WAVELENGTH_NM, shimm};

const ANGLES_DEG: [f64; 21] = [
    0.0,
    10.0,
    20.0,
    30.0,
    40.0,
    45.0,
    50.0,
    55.0,
    60.0,
    64.0,
    67.0,
    70.0,
    72.0,
    74.0,
    76.0,
    78.0,
    80.0,
    82.0,
    84.0,
    86.0,
    LAST_ZENITH_DEG,
];
/// Enough for the cameras and atmospheres that only the figure shows.
const FEWER_ANGLES_DEG: [f64; 6] = [60.0, 70.0, 76.0, 80.0, 84.0, LAST_ZENITH_DEG];
const REFERENCE_ZENITH_DEG: f64 = 10.0;
const FIRST_R0_M: f64 = 0.15;
/// A ground layer that falls off over 100 m, in three slabs: their mean heights and their shares.
const DEEP_GROUND: [(f64, f64); 3] = [(12.0, 0.22), (54.0, 0.37), (190.0, 0.41)];
const LOGGED: [Quantity; 4] = [
    Quantity::R0,
    Quantity::ScintillationIndex,
    Quantity::RytovVariance,
    Quantity::Theta0,
];
const LOG_HEADER: &str = "time,zenith_deg,r0_m,r0_error_m,scintillation_index,scintillation_index_error,\
rytov_variance,rytov_variance_error,theta0_arcsec,theta0_error_arcsec,fit_residual\n";
const NOTE: &str = "# Synthetic: simulated by rytov. Along the line of sight, at 695 nm.\n";

/// The atmosphere when the star has reached an angle. The zenith r0 falls evenly (§4.3.1.2).
fn atmosphere_at(star_deg: f64, ground: &[(f64, f64)]) -> Result<Profile> {
    atmosphere(
        FIRST_R0_M + (LAST_R0_M - FIRST_R0_M) * star_deg / LAST_ZENITH_DEG,
        ground,
    )
}

fn ray(zenith_deg: f64) -> Result<Ray> {
    Ok(Ray::curved(zenith_deg, relative_air_density(ALTITUDE_M))?)
}

pub(in crate::synth::wave) fn write(folder: &Path, frames: usize, seed: u64) -> Result<()> {
    let mut taken = 0;
    let mut take = |camera: Camera, profile: Profile, zenith_deg: f64| {
        taken += 1;
        Measurement::take(camera, profile, zenith_deg, frames, derive(seed, taken))
    };
    let full_band = camera(Some(FULL_BAND_NM))?;
    let [mut reference, mut target] = [(); 2].map(|()| format!("{NOTE}{LOG_HEADER}"));
    let mut geometric = format!("{NOTE}time,zenith_deg,r0_m,r0_error_m\n");
    let mut truth = format!("{NOTE}zenith_deg,r0_m,rytov_variance,theta0_arcsec,bad_spots\n");
    let mut logged_r0 = Vec::new();
    for (minute, zenith_deg) in ANGLES_DEG.into_iter().enumerate() {
        // A minute apart, so that a zenith study takes them for one run.
        let time = format!("2022-09-21T01:{minute:02}:15Z");
        let profile = atmosphere_at(zenith_deg, &SHALLOW_GROUND)?;
        let above = take(full_band, profile.clone(), REFERENCE_ZENITH_DEG)?;
        reference += &format!(
            "{time},{REFERENCE_ZENITH_DEG},{}\n",
            logged(above.layered().ok())
        );
        let low = take(full_band, profile, zenith_deg)?;
        target += &format!("{time},{zenith_deg},{}\n", logged(low.layered().ok()));
        geometric += &format!(
            "{time},{zenith_deg},{}\n",
            cells(low.geometric().ok().as_ref(), Quantity::R0)
        );
        truth += &format!("{zenith_deg},{}\n", low.truth()?);
        logged_r0.extend(low.effect("400–1000 nm")?);
    }

    let mut rows = theory(Study::R0Frames)?;
    let mut others = |name: &str, camera: Camera, ground: &[(f64, f64)]| -> Result<Vec<Effect>> {
        let mut rows = Vec::new();
        for zenith_deg in FEWER_ANGLES_DEG {
            rows.extend(
                take(camera, atmosphere_at(zenith_deg, ground)?, zenith_deg)?.effect(name)?,
            );
        }
        Ok(rows)
    };
    rows.extend(others("695 nm", camera(None)?, &SHALLOW_GROUND)?);
    rows.extend(others(
        "600–800 nm",
        camera(Some(NARROWER_BAND_NM))?,
        &SHALLOW_GROUND,
    )?);
    rows.extend(logged_r0);
    rows.extend(others("400–1000 nm, 100 m", full_band, &DEEP_GROUND)?);
    rows.extend(by_depth()?);
    crate::synth::write(&folder.join(R0_FILE), effects::to_csv(&rows)?)?;
    let files = [
        ("campaign.toml", campaign(full_band)),
        ("reference.csv", reference),
        ("target.csv", target),
        ("target-geometric.csv", geometric),
        ("truth.csv", truth),
    ];
    files
        .iter()
        .try_for_each(|(name, contents)| crate::synth::write(&folder.join(name), contents))
}

/// The zenith r0 carried down by the Kasten-Young airmass (eq. 4.1).
fn theory(study: Study) -> Result<Vec<Effect>> {
    let row = |zenith_deg: f64| {
        let slant = atmosphere_at(zenith_deg, &SHALLOW_GROUND)?
            .along(AirmassModel::KastenYoung.airmass(zenith_deg)?);
        Ok(Effect::new(
            study,
            "Kasten-Young",
            zenith_deg,
            slant.r0_m(green()?),
        ))
    };
    ANGLES_DEG.into_iter().map(row).collect()
}

/// The r0 that weak theory expects a SHIMM to report, below ground layers that fall off exponentially.
fn by_depth() -> Result<Vec<Effect>> {
    const SLABS: u32 = 40;
    let mut rows = theory(Study::R0Depth)?;
    let cases = [
        (30.0, FULL_BAND_NM),
        (100.0, FULL_BAND_NM),
        (300.0, FULL_BAND_NM),
        (100.0, NARROWER_BAND_NM),
    ];
    for (depth_m, band_nm) in cases {
        let name = format!("{}–{} nm, {depth_m} m", band_nm[0], band_nm[1]);
        let response = camera(Some(band_nm))?.response(SUBAPERTURE_M)?;
        let slab = |index: u32| {
            let share_below = (f64::from(index) + 0.5) / f64::from(SLABS);
            (-depth_m * (1.0 - share_below).ln(), 1.0 / f64::from(SLABS))
        };
        let ground: Vec<_> = (0..SLABS).map(slab).collect();
        for zenith_deg in ANGLES_DEG {
            let r0_m = apparent_r0_m(
                &response,
                &atmosphere_at(zenith_deg, &ground)?,
                &ray(zenith_deg)?,
                green()?,
            );
            rows.push(Effect::new(Study::R0Depth, &name, zenith_deg, r0_m));
        }
    }
    Ok(rows)
}

struct Measurement {
    zenith_deg: f64,
    profile: Profile,
    starlight: Starlight,
    /// Empty if the spots had run together.
    covariances: Covariances,
}

impl Measurement {
    fn take(
        camera: Camera,
        profile: Profile,
        zenith_deg: f64,
        frames: usize,
        seed: u64,
    ) -> Result<Self> {
        let shimm = shimm(
            SUBAPERTURE_M,
            Wavelength::from_nm(WAVELENGTH_NM)?,
            zenith_deg,
        )?;
        let starlight = Starlight::new(
            camera.response(SUBAPERTURE_M)?,
            &profile,
            &ray(zenith_deg)?,
            OUTER_SCALE_M,
        );
        let mut images = Vec::new();
        shimm.observe(&starlight, frames, seed, |batch| {
            images.extend(batch);
            Ok(())
        })?;
        let mut sum = Array2::<f32>::zeros((FRAME_SIDE, FRAME_SIDE));
        for image in images.iter().step_by(frames.div_ceil(256)) {
            sum += &image.mapv(f32::from);
        }
        let mut covariances = Covariances::default();
        if let Ok(grid) = SpotGrid::find_in(sum.view()) {
            let spots: Vec<_> = images
                .par_iter()
                .map(|image| grid.measure_array(image.mapv(f32::from).view(), &shimm.camera()))
                .collect::<Result<_>>()?;
            spots.iter().try_for_each(|spots| covariances.add(spots))?;
            covariances.keep_fully_lit();
        }
        Ok(Self {
            zenith_deg,
            profile,
            starlight,
            covariances,
        })
    }

    fn reduce(&self, response: Response, heights_m: Option<&[f64]>) -> Result<Reduction> {
        let mut monitor = Monitor::new(Wavelength::from_nm(WAVELENGTH_NM)?, SUBAPERTURE_M)?
            .with_response(response, relative_air_density(ALTITUDE_M))?;
        if let Some(heights_m) = heights_m {
            monitor = monitor.with_heights_m(heights_m)?;
        }
        monitor.reduce(
            &self.covariances,
            AirmassModel::KastenYoung.airmass(self.zenith_deg)?,
        )
    }

    /// The usual reduction.
    fn layered(&self) -> Result<Reduction> {
        self.reduce(self.starlight.response, None)
    }

    /// A single layer at the ground: a fit to the slopes that knows nothing of diffraction or dispersion.
    fn geometric(&self) -> Result<Reduction> {
        self.reduce(self.starlight.response, Some(&[0.0]))
    }

    fn bad_spots(&self) -> f64 {
        1.0 - self.covariances.share(SpotState::Good)
    }

    /// The geometric r0 at 500 nm, if the frames gave one.
    fn effect(&self, case: &str) -> Result<Option<Effect>> {
        let Some(r0) = self
            .geometric()
            .ok()
            .and_then(|reduction| reduction.get(Quantity::R0))
        else {
            return Ok(None);
        };
        let response = &self.starlight.response;
        let to_green = (green()?.nm() / WAVELENGTH_NM).powf(Quantity::R0.wavelength_exponent());
        Ok(Some(Effect {
            error: Some(to_green * r0.error),
            rytov_variance: Some(self.starlight.path.rytov_variance(response.band().centre())),
            weak_value: Some(apparent_r0_m(
                response,
                &self.profile,
                &ray(self.zenith_deg)?,
                green()?,
            )),
            bad_spots: Some(self.bad_spots()),
            ..Effect::new(Study::R0Frames, case, self.zenith_deg, to_green * r0.value)
        }))
    }

    fn truth(&self) -> Result<String> {
        let layers = self.starlight.path.layers.iter();
        let slant = Profile::new(
            layers
                .map(|layer| Layer::new(layer.distance_m, layer.cn2dz))
                .collect(),
        )?;
        let light = Wavelength::from_nm(WAVELENGTH_NM)?;
        Ok(format!(
            "{:.5},{:.5},{:.5},{:.4}",
            slant.r0_m(light),
            slant.rytov_variance(light),
            slant.theta0_arcsec(light),
            self.bad_spots()
        ))
    }
}

fn cells(reduction: Option<&Reduction>, quantity: Quantity) -> String {
    reduction
        .and_then(|reduction| reduction.get(quantity))
        .map_or(",".to_owned(), |estimate| {
            format!("{:.5},{:.5}", estimate.value, estimate.error)
        })
}

/// The cells of a log, which are empty if the frames could not be reduced.
fn logged(reduction: Option<Reduction>) -> String {
    let values = LOGGED
        .map(|quantity| cells(reduction.as_ref(), quantity))
        .join(",");
    let residual = reduction.map(|reduction| format!("{:.2}", reduction.fit_residual));
    format!("{values},{}", residual.unwrap_or_default())
}

fn campaign(camera: Camera) -> String {
    let instrument = |name: &str| {
        format!(
            "[[instrument]]\nname = \"{name}\"\nfiles = [\"{name}.csv\"]\nwavelength_nm = 695\nreference = \"line-of-sight\"\n\
             subaperture_m = {SUBAPERTURE_M}\n{}duration = \"30s\"\n\n",
            camera.keys()
        )
    };
    let study = |name: &str, target: &str| {
        format!(
            "[[zenith_study]]\nname = \"{name}\"\ntarget = \"{target}\"\nreference = \"reference\"\n"
        )
    };
    format!(
        "\
# Synthetic: two SHIMMs simulated by wave optics through a night of worsening seeing (docs/horizon.md).
# \"target\" is the usual reduction; \"target-geometric\" fits the same slopes as one layer at the ground.
name = \"horizon\"
synthetic = true

{LA_PALMA}
{}{}\n{}",
        ["reference", "target", "target-geometric"]
            .map(instrument)
            .concat(),
        study("with-diffraction", "target"),
        study("geometric", "target-geometric"),
    )
}
