//! `rytov propagate`: the thesis's figures of wave propagation, or light through given layers.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use rayon::prelude::*;

use super::say;
use crate::analysis::wave::effects;
use crate::analysis::wave::scenes::SCENES;
use crate::analysis::wave::trial::{Trial, TrialStatistics, Uplink};
use crate::campaign::Campaign;
use crate::campaign::theme::Theme;
use crate::error::{OutOfRange, Result};
use crate::optics::link::SlantPath;
use crate::optics::propagation::{Grid, GridRequest};
use crate::optics::shack_hartmann::photometer::Photometer;
use crate::optics::shack_hartmann::starlight::Starlight;
use crate::physics::{
    AirmassModel, Band, Layer, Profile, Ray, Response, Wavelength, relative_air_density,
};
use crate::report::plot::{self, Figure, short, text};
use crate::report::wave::{horizon_figure, scene_figure, snapshot_figure};
use crate::synth::wave::parse_band;

const OWN_LAYERS: &str = "Your own atmosphere";
const MONITOR: &str = "What a monitor sees of it";

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  rytov propagate                  the ten figures of the thesis
  rytov propagate --layer 0:1e-12 --layer 10000:2e-13 --zenith-deg 60
  rytov propagate --layer 10000:2e-14 --zenith-deg 75 --subaperture-m 0.037 --band-nm 400,1000")]
pub(super) struct Args {
    /// The folder to draw into
    #[arg(long, value_name = "DIR", default_value = "reports/propagation")]
    out: PathBuf,
    /// Draw only this figure of the thesis (may be repeated)
    #[arg(long, value_name = "FIGURE", conflicts_with = "layer", value_parser = PossibleValuesParser::new(SCENES.map(|(name, _)| name)))]
    only: Vec<String>,
    /// Draw the tables of the horizon example in this folder, such as data/horizon
    #[arg(long, value_name = "DIR", conflicts_with_all = ["layer", "only"])]
    horizon: Option<PathBuf>,
    /// Take the size and formats of the figures from this campaign file
    #[arg(long, value_name = "CAMPAIGN")]
    theme: Option<PathBuf>,
    /// Another seed gives other turbulence
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A layer's height, and its vertical Cn² dh in m^(1/3) (may be repeated)
    #[arg(long, value_name = "HEIGHT_M:CN2DH", value_parser = parse_layer, help_heading = OWN_LAYERS)]
    layer: Vec<(f64, f64)>,
    /// The wavelength of the light
    #[arg(long, value_name = "NM", default_value_t = 1550.0, requires = "layer", help_heading = OWN_LAYERS)]
    wavelength_nm: f64,
    /// Distances and strengths grow with the Kasten-Young airmass of this angle
    #[arg(long, value_name = "DEG", default_value_t = 0.0, requires = "layer", help_heading = OWN_LAYERS)]
    zenith_deg: f64,
    /// The outer scale [default: infinite]
    #[arg(long, value_name = "M", requires = "layer", help_heading = OWN_LAYERS)]
    outer_scale_m: Option<f64>,
    /// Send a Gaussian beam of this waist up, instead of a plane wave down
    #[arg(long, value_name = "M", requires_all = ["layer", "range_km"], help_heading = OWN_LAYERS)]
    beam_waist_m: Option<f64>,
    /// The distance at which the beam is seen
    #[arg(long, value_name = "KM", requires = "beam_waist_m", help_heading = OWN_LAYERS)]
    range_km: Option<f64>,
    /// Points along a side of the grid [default: from the sampling conditions]
    #[arg(long, value_name = "N", requires = "layer", help_heading = OWN_LAYERS)]
    grid_points: Option<usize>,
    /// The distance between grid points [default: from the sampling conditions]
    #[arg(long, value_name = "M", requires = "layer", help_heading = OWN_LAYERS)]
    grid_pixel_m: Option<f64>,
    /// How many independent propagations the printed statistics rest on
    #[arg(long, value_name = "N", default_value_t = 32, requires = "layer", help_heading = OWN_LAYERS,
          value_parser = clap::value_parser!(u64).range(2..=1_000_000))]
    realisations: u64,
    /// Print the statistics, and draw nothing
    #[arg(long, requires = "layer", help_heading = OWN_LAYERS)]
    no_figure: bool,
    /// Print the scintillation index of a square of this side, along curved rays, and draw nothing
    #[arg(long, value_name = "M", requires = "layer", conflicts_with = "beam_waist_m", help_heading = MONITOR)]
    subaperture_m: Option<f64>,
    /// A band that is flat in photons, with its dispersion
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_band, requires = "subaperture_m", conflicts_with = "wavelength_nm", help_heading = MONITOR)]
    band_nm: Option<Band>,
    /// The exposure of a frame [default: an instant]
    #[arg(long, value_name = "MS", requires = "subaperture_m", help_heading = MONITOR)]
    exposure_ms: Option<f64>,
    /// The wind in every layer [default: Bufton's model]
    #[arg(long, value_name = "M_S", requires = "exposure_ms", help_heading = MONITOR)]
    wind_m_s: Option<f64>,
    /// The site's altitude, which sets the refraction and the dispersion
    #[arg(long, value_name = "M", default_value_t = 0.0, requires = "subaperture_m", help_heading = MONITOR)]
    altitude_m: f64,
    /// Colours or moments in each realisation, rounded up to even [default: 8 to 32, by the dispersion]
    #[arg(long, value_name = "N", requires = "subaperture_m", help_heading = MONITOR,
          value_parser = clap::value_parser!(u16).range(2..=1000))]
    colours: Option<u16>,
}

fn parse_layer(text: &str) -> Result<(f64, f64), &'static str> {
    let parts = text
        .split_once(':')
        .and_then(|(height, strength)| Some((height.parse().ok()?, strength.parse().ok()?)));
    parts.ok_or("write a height in metres and a Cn² dh, as in 10000:2e-13")
}

pub(super) fn run(args: &Args) -> Result<()> {
    let campaign = args.theme.as_deref().map(Campaign::load).transpose()?;
    let theme = campaign.map_or_else(Theme::default, |campaign| campaign.theme);
    let figures = if let Some(folder) = &args.horizon {
        vec![horizon_figure(&effects::read(folder)?)]
    } else if let Some(subaperture_m) = args.subaperture_m {
        return monitor(args, subaperture_m);
    } else if args.layer.is_empty() {
        let wanted = SCENES
            .iter()
            .filter(|(name, _)| args.only.is_empty() || args.only.iter().any(|only| only == name));
        wanted
            .map(|(name, simulate)| Ok(scene_figure(name, &simulate(args.seed)?)))
            .collect::<Result<_>>()?
    } else {
        Vec::from_iter(own_atmosphere(args)?)
    };
    let folder = args.out.join("figures");
    let save = |figure: &Figure| plot::save(figure, &theme, true, &folder).map(drop);
    figures.par_iter().try_for_each(save)?;
    for Figure { name, caption, .. } in &figures {
        say(format_args!("{}.*  {caption}", folder.join(name).display()));
    }
    Ok(())
}

impl Args {
    fn profile(&self) -> Result<Profile> {
        let layer = |&(height_m, cn2dh): &(f64, f64)| Layer {
            wind_speed_m_s: self.wind_m_s,
            ..Layer::new(height_m, cn2dh)
        };
        Ok(Profile::new(self.layer.iter().map(layer).collect())?)
    }

    fn grid(&self) -> GridRequest {
        GridRequest {
            points: self.grid_points,
            pixel_m: self.grid_pixel_m,
        }
    }
}

fn say_grid(grid: Grid) {
    say(format_args!(
        "grid                 {} points of {:.3} mm",
        grid.points(),
        grid.pixel_m() * 1e3
    ));
}

fn monitor(args: &Args, subaperture_m: f64) -> Result<()> {
    let band = args
        .band_nm
        .unwrap_or(Wavelength::from_nm(args.wavelength_nm)?.into());
    let mut response = Response::new(
        OutOfRange::positive("--subaperture-m", subaperture_m)?,
        band,
    )?;
    if let Some(exposure_ms) = args.exposure_ms {
        response = response.with_exposure_ms(exposure_ms)?;
    }
    let on_land = (-500.0..=9000.0).contains(&args.altitude_m);
    let altitude_m = OutOfRange::check(
        "--altitude-m",
        args.altitude_m,
        on_land,
        "from -500 to 9000",
    )?;
    let ray = Ray::curved(args.zenith_deg, relative_air_density(altitude_m))?;
    let profile = args.profile()?;
    let starlight = Starlight::new(response, &profile, &ray, args.outer_scale_m);
    let rytov_variance = starlight.path.rytov_variance(band.centre());
    let photometer = Photometer::new(starlight, args.grid(), args.colours.map(usize::from))?;
    let index = photometer.scintillation_index(args.realisations, args.seed);
    say_grid(photometer.grid());
    say(format_args!(
        "colours or moments   {}",
        photometer.samples()
    ));
    say(format_args!("Rytov variance       {rytov_variance:.4}"));
    say(format_args!(
        "weak theory          {:.5}",
        response.scintillation_index(&profile, &ray)
    ));
    say(format_args!(
        "scintillation index  {:.5} ± {:.5}",
        index.value, index.error
    ));
    Ok(())
}

fn own_atmosphere(args: &Args) -> Result<Option<Figure>> {
    let wavelength = Wavelength::from_nm(args.wavelength_nm)?;
    let mut path = SlantPath::from_profile(
        &args.profile()?,
        AirmassModel::KastenYoung,
        args.zenith_deg,
        0.0,
    )?;
    path.outer_scale_m = args.outer_scale_m;
    let uplink = args
        .beam_waist_m
        .zip(args.range_km)
        .map(|(waist_m, range_km)| Uplink {
            waist_m,
            range_m: range_km * 1e3,
        });
    let trial = Trial::new(&path, wavelength, uplink, args.grid(), args.seed)?;
    let statistics = trial.statistics(args.realisations)?;

    say_grid(trial.grid());
    say(format_args!(
        "r0                   {:.4} m",
        path.r0_m(wavelength)
    ));
    say(format_args!(
        "Rytov variance       {:.4}",
        path.rytov_variance(wavelength)
    ));
    match statistics {
        TrialStatistics::PlaneWave {
            scintillation_index: index,
        } => say(format_args!(
            "scintillation index  {:.4} ± {:.4}",
            index.value, index.error
        )),
        TrialStatistics::Beam { wander_m, radius_m } => {
            for (name, length) in [("beam wander (rms)", wander_m), ("beam radius", radius_m)] {
                say(format_args!(
                    "{name:<20} {:.3} ± {:.3} m",
                    length.value, length.error
                ));
            }
        }
    }
    if args.no_figure {
        return Ok(None);
    }
    let caption = match args.range_km {
        Some(range_km) => text!(
            "A Gaussian beam of {} nm at {} km, above the given layers.",
            short(args.wavelength_nm),
            short(range_km)
        ),
        None => text!(
            "A plane wave of {} nm at the ground, below the given layers.",
            short(args.wavelength_nm)
        ),
    };
    Ok(Some(snapshot_figure(&trial.snapshot()?, caption)))
}
