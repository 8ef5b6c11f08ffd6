//! Examples made by wave optics. They take time or space, so each is written only on request.

mod frames;
mod horizon;

use std::path::Path;

use crate::error::Result;
use crate::optics::link::SlantPath;
use crate::optics::shack_hartmann::simulator::SimulatedShimm;
use crate::physics::{AirmassModel, Layer, Profile, Wavelength};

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
    /// Also write horizon/: a SHIMM simulated from 0° to 88°, with this many frames a measurement
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(50..=36_000))]
    horizon: Option<u32>,
}

/// Writes the examples, each in its own folder under `root`.
pub(super) fn write(root: &Path, seed: u64, options: &Options) -> Result<()> {
    if let Some(count) = options.raw_frames {
        frames::write(
            &root.join("raw-frames"),
            count as usize,
            &options.raw_zenith_deg,
            seed,
        )?;
    }
    if let Some(count) = options.horizon {
        horizon::write(&root.join("horizon"), count as usize, seed)?;
    }
    Ok(())
}

/// A SHIMM at 695 nm on a bright star, and what it looks through. `layers` holds the height and
/// the vertical ∫Cn² dh of each; both grow with the Kasten-Young airmass, as eq. 3.19 assumes.
fn observation(
    subaperture_m: f64,
    layers: &[(f64, f64)],
    zenith_deg: f64,
) -> Result<(SimulatedShimm, SlantPath)> {
    const EXTINCTION_MAG: f64 = 0.06;
    let airmass = AirmassModel::KastenYoung.airmass(zenith_deg)?.value();
    let shimm = SimulatedShimm {
        wavelength: Wavelength::from_nm(695.0)?,
        subaperture_m,
        star_e: 2e7 * subaperture_m.powi(2) * 10f64.powf(-0.4 * EXTINCTION_MAG * airmass),
        sky_e: 30.0,
        read_noise_e: 2.0,
        shake_rad: 3e-6,
    };
    let layers = layers
        .iter()
        .map(|&(height_m, cn2dh)| Layer::new(height_m, cn2dh));
    let profile = Profile::new(layers.collect())?;
    let mut path = SlantPath::from_profile(&profile, AirmassModel::KastenYoung, zenith_deg, 0.0)?;
    path.outer_scale_m = Some(25.0);
    Ok((shimm, path))
}
