//! Examples made by wave optics. They take time or space, so each is written only on request.

mod frames;
mod horizon;

use std::path::Path;

use crate::error::Result;
use crate::optics::shack_hartmann::simulator::SimulatedShimm;
use crate::physics::{AirmassModel, Band, Ray, Response, Wavelength};

const ALTITUDE_M: f64 = 2336.0;
const OUTER_SCALE_M: Option<f64> = Some(25.0);
/// The centre of the band of the thesis's camera (§4.2).
const WAVELENGTH_NM: f64 = 695.0;
const LA_PALMA: &str = "\
[site]
name = \"La Palma\"
latitude_deg = 28.7621
longitude_deg = -17.8776
altitude_m = 2336
";

/// Flags of `rytov synth`.
#[derive(Debug, Default, clap::Args)]
#[group(id = "wave")]
pub(crate) struct Options {
    /// Also write raw-frames/: FITS cubes of this many SHIMM frames (3600 are 30 s and 90 MB)
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    raw_frames: Option<u32>,
    /// The zenith angle of each cube
    #[arg(
        long,
        value_name = "DEG,...",
        value_delimiter = ',',
        default_value = "6,45",
        requires = "raw_frames"
    )]
    raw_zenith_deg: Vec<f64>,
    /// Give the frames this band, with its dispersion and curved rays [default: 695 nm alone]
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_band, requires = "raw_frames")]
    raw_band_nm: Option<Band>,
    /// Give the frames this exposure [default: an instant]
    #[arg(long, value_name = "MS", requires = "raw_frames")]
    raw_exposure_ms: Option<f64>,
    /// Also write horizon/: the logs of a SHIMM that follows a star down, with this many frames a measurement
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(50..=36_000))]
    horizon: Option<u32>,
    /// Also write horizon/index-effects.csv: each effect on the index, from at least this many realisations
    #[arg(long, value_name = "REALISATIONS", value_parser = clap::value_parser!(u64).range(2..=1000))]
    horizon_index: Option<u64>,
}

pub(crate) fn parse_band(text: &str) -> Result<Band, String> {
    let (low_nm, high_nm) = text
        .split_once(',')
        .and_then(|(low, high)| Some((low.trim().parse().ok()?, high.trim().parse().ok()?)))
        .ok_or("write the two ends in nanometres, as in 400,1000")?;
    Band::from_nm(low_nm, high_nm).map_err(|error| error.to_string())
}

/// Writes the examples, each in its own folder under `root`.
pub(super) fn write(root: &Path, seed: u64, options: &Options) -> Result<()> {
    if let Some(count) = options.raw_frames {
        let camera = Camera {
            band: options.raw_band_nm,
            exposure_ms: options.raw_exposure_ms,
        };
        frames::write(
            &root.join("raw-frames"),
            count as usize,
            &options.raw_zenith_deg,
            camera,
            seed,
        )?;
    }
    if let Some(count) = options.horizon {
        horizon::night::write(&root.join("horizon"), count as usize, seed)?;
    }
    if let Some(realisations) = options.horizon_index {
        horizon::index::write(&root.join("horizon"), realisations, seed)?;
    }
    Ok(())
}

/// What sets a simulated camera apart from one colour and an instant.
#[derive(Clone, Copy, Debug, Default)]
struct Camera {
    band: Option<Band>,
    exposure_ms: Option<f64>,
}

impl Camera {
    fn response(self, subaperture_m: f64) -> Result<Response> {
        let band = self
            .band
            .unwrap_or(Wavelength::from_nm(WAVELENGTH_NM)?.into());
        let instant = Response::new(subaperture_m, band)?;
        Ok(self
            .exposure_ms
            .map_or(Ok(instant), |ms| instant.with_exposure_ms(ms))?)
    }

    /// Its lines in an `[[instrument]]`.
    fn keys(self) -> String {
        let band = self
            .band
            .map(|band| format!("band_nm = {:?}\n", band.ends().map(Wavelength::nm)));
        let exposure = self.exposure_ms.map(|ms| format!("exposure_ms = {ms}\n"));
        band.into_iter().chain(exposure).collect()
    }
}

/// A ray along which distances and strengths grow with the Kasten-Young airmass, as eq. 3.19
/// assumes. With no `air_density` there is no dispersion.
fn flat_ray(zenith_deg: f64, air_density: f64) -> Result<Ray> {
    let airmass = AirmassModel::KastenYoung
        .airmass(zenith_deg)?
        .value()
        .max(1.0);
    Ok(Ray::flat(airmass.recip().acos().to_degrees(), air_density)?)
}

/// A SHIMM on a bright star.
fn shimm(subaperture_m: f64, wavelength: Wavelength, zenith_deg: f64) -> Result<SimulatedShimm> {
    const EXTINCTION_MAG: f64 = 0.06;
    let airmass = AirmassModel::KastenYoung.airmass(zenith_deg)?.value();
    Ok(SimulatedShimm {
        wavelength,
        subaperture_m,
        star_e: 2e7 * subaperture_m.powi(2) * 10f64.powf(-0.4 * EXTINCTION_MAG * airmass),
        sky_e: 30.0,
        read_noise_e: 2.0,
        shake_rad: 3e-6,
    })
}
