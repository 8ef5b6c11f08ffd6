//! FITS cubes of raw frames through a known profile.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use chrono::{NaiveDate, TimeDelta};

use super::{ALTITUDE_M, Camera, LA_PALMA, OUTER_SCALE_M, flat_ray, shimm};
use crate::error::{Error, Result};
use crate::optics::shack_hartmann::simulator::{FRAME_SIDE, GAIN_E_PER_ADU};
use crate::optics::shack_hartmann::starlight::Starlight;
use crate::physics::{ARCSEC_PER_RAD, Layer, Profile, Ray, Wavelength, relative_air_density};

const LAYERS: [(f64, f64); 4] = [(0.0, 5e-13), (4e3, 1.5e-13), (12e3, 6e-14), (20e3, 2e-14)];
const WINDS_M_S: [f64; 4] = [5.0, 10.0, 25.0, 8.0];
const SUBAPERTURE_M: f64 = 0.047;
const FRAME_RATE_HZ: usize = 120;
/// FITS headers and data both fill whole blocks of this many bytes.
const BLOCK: usize = 2880;

pub(super) fn write(
    folder: &Path,
    count: usize,
    zenith_angles_deg: &[f64],
    camera: Camera,
    seed: u64,
) -> Result<()> {
    let response = camera.response(SUBAPERTURE_M)?;
    let wavelength = response.band().centre();
    let layer =
        |(&(height_m, cn2dh), wind_m_s)| Layer::new(height_m, cn2dh).with_wind_speed_m_s(wind_m_s);
    let profile = Profile::new(LAYERS.iter().zip(WINDS_M_S).map(layer).collect())?;
    let observation = |&zenith_deg: &f64| {
        let shimm = shimm(SUBAPERTURE_M, wavelength, zenith_deg)?;
        let ray = match camera.band {
            Some(_) => Ray::curved(zenith_deg, relative_air_density(ALTITUDE_M))?,
            None => flat_ray(zenith_deg, 0.0)?,
        };
        Ok((
            shimm,
            Starlight::new(response, &profile, &ray, OUTER_SCALE_M),
        ))
    };
    let observations = zenith_angles_deg
        .iter()
        .map(observation)
        .collect::<Result<Vec<_>>>()?;
    crate::synth::write(&folder.join("campaign.toml"), campaign(wavelength, camera))?;
    let midnight = NaiveDate::from_ymd_opt(2022, 9, 21)
        .and_then(|day| day.and_hms_opt(0, 0, 0))
        .unwrap_or_default();
    for (index, ((shimm, starlight), zenith_deg)) in
        observations.iter().zip(zenith_angles_deg).enumerate()
    {
        let start =
            midnight + TimeDelta::minutes((index * (count / (60 * FRAME_RATE_HZ) + 1)) as i64);
        let cards = [
            ("SIMPLE", "T".to_owned()),
            ("BITPIX", "16".to_owned()),
            ("NAXIS", "3".to_owned()),
            ("NAXIS1", FRAME_SIDE.to_string()),
            ("NAXIS2", FRAME_SIDE.to_string()),
            ("NAXIS3", count.to_string()),
            ("BZERO", "32768".to_owned()),
            ("ORIGIN", "'Synthetic: simulated by rytov'".to_owned()),
            ("DATE-OBS", format!("'{}T{}'", start.date(), start.time())),
            ("FPS", FRAME_RATE_HZ.to_string()),
            ("ZD", format!("{zenith_deg:.4}")),
            (
                "PIXSCALE",
                format!("{:.6}", shimm.camera().pixel_rad * ARCSEC_PER_RAD),
            ),
            ("EGAIN", GAIN_E_PER_ADU.to_string()),
        ];
        let name = folder.join(format!("cube-{}.fits", index + 1));
        let io = |error| Error::io(&name, error);
        let mut file = BufWriter::new(File::create(&name).map_err(io)?);
        file.write_all(header(&cards).as_bytes()).map_err(io)?;
        shimm.observe(
            starlight,
            count,
            seed.wrapping_mul(1000).wrapping_add(index as u64),
            |frames| {
                let bytes: Vec<u8> = frames
                    .iter()
                    .flatten()
                    .flat_map(|count| (count ^ 0x8000).to_be_bytes())
                    .collect();
                file.write_all(&bytes).map_err(io)
            },
        )?;
        let bytes = 2 * count * FRAME_SIDE * FRAME_SIDE;
        file.write_all(&vec![0; bytes.next_multiple_of(BLOCK) - bytes])
            .and_then(|()| file.flush())
            .map_err(io)?;
    }
    Ok(())
}

fn header(cards: &[(&str, String)]) -> String {
    let card = |(key, value): &(&str, String)| {
        let card = if value.starts_with('\'') {
            format!("{key:<8}= {value}")
        } else {
            format!("{key:<8}= {value:>20}")
        };
        format!("{card:<80}")
    };
    format!(
        "{:<BLOCK$}",
        cards.iter().map(card).collect::<String>() + "END"
    )
}

fn campaign(wavelength: Wavelength, camera: Camera) -> String {
    let truth = LAYERS
        .map(|(height_m, cn2dh)| format!("{cn2dh:e} at {height_m} m"))
        .join(", ");
    format!(
        "\
# Synthetic: simulated frames with photon noise, read noise and telescope shake.
# The true Cn² dh is {truth}.
name = \"raw-frames\"
synthetic = true

{LA_PALMA}
[[instrument]]
name = \"shimm\"
format = \"shimm-frames\"
files = [\"*.fits\"]
wavelength_nm = {}
{}subaperture_m = {SUBAPERTURE_M}
duration = \"30s\"

[instrument.reduction]
wind_speed_m_s = {WINDS_M_S:?}
",
        wavelength.nm(),
        camera.keys()
    )
}
