//! `rytov propagate`: the thesis's figures of wave propagation, or light through given layers.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use rayon::prelude::*;

use super::say;
use crate::campaign::Campaign;
use crate::campaign::theme::Theme;
use crate::error::{Error, Result};
use crate::optics::link::{SlantLayer, SlantPath};
use crate::optics::propagation::{Field, GridRequest, Light, Simulation};
use crate::physics::{AirmassModel, Wavelength};
use crate::report::plot::{self, Figure, short, text};
use crate::report::wave::{SCENES, beam_figure, field_figure};

const OWN_LAYERS: &str = "Your own atmosphere";

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  rytov propagate                  the ten figures of the thesis
  rytov propagate --layer 0:1e-12 --layer 10000:2e-13 --zenith-deg 60")]
pub(super) struct Args {
    /// The folder to draw into
    #[arg(long, value_name = "DIR", default_value = "reports/propagation")]
    out: PathBuf,
    /// Draw only this figure of the thesis (may be repeated)
    #[arg(long, value_name = "FIGURE", conflicts_with = "layer", value_parser = PossibleValuesParser::new(SCENES.map(|(name, _)| name)))]
    only: Vec<String>,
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
    let figures = if args.layer.is_empty() {
        let wanted = SCENES
            .iter()
            .filter(|(name, _)| args.only.is_empty() || args.only.iter().any(|only| only == name));
        wanted
            .map(|(name, scene)| scene(name, args.seed))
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

fn own_atmosphere(args: &Args) -> Result<Option<Figure>> {
    let wavelength = Wavelength::from_nm(args.wavelength_nm)?;
    let airmass = AirmassModel::KastenYoung.airmass(args.zenith_deg)?.value();
    let layers = args
        .layer
        .iter()
        .map(|(height_m, cn2dh)| SlantLayer::new(height_m * airmass, cn2dh * airmass, [0.0; 2]));
    let mut path = SlantPath::new(layers.collect());
    path.outer_scale_m = args.outer_scale_m;
    let light = args
        .beam_waist_m
        .map_or(Light::PlaneWave, |waist_m| Light::GaussianBeam { waist_m });
    let simulate = |points| {
        let pixel_m = args.grid_pixel_m;
        Simulation::new(&path, wavelength, light, GridRequest { points, pixel_m })
    };
    let mut simulation = simulate(args.grid_points)?;
    if light != Light::PlaneWave && args.grid_points.is_none() {
        // The far field is only as finely sampled as the near grid is wide.
        simulation = simulate(Some(simulation.grid().points().max(256)))?;
    }
    let field = |index: u64| {
        let field = simulation.realisation(args.seed, index).field(0.0)?;
        match args.range_km {
            Some(range_km) => onwards(field, range_km * 1e3, &path),
            None => Ok(field),
        }
    };
    let measure = |index: u64| {
        field(index).map(|field| match light {
            Light::PlaneWave => [
                field
                    .intensity()
                    .map(|intensity| (intensity - 1.0).powi(2))
                    .sum::<f64>()
                    / field.values().len() as f64,
                0.0,
            ],
            _ => [
                field
                    .centroid_m()
                    .iter()
                    .map(|offset| offset * offset)
                    .sum(),
                field.beam_radius_m().powi(2),
            ],
        })
    };
    let measured = (0..args.realisations)
        .into_par_iter()
        .map(measure)
        .collect::<Result<Vec<_>>>()?;
    let [first, second] = [0, 1].map(|place| {
        mean_and_error(
            &measured
                .iter()
                .map(|values| values[place])
                .collect::<Vec<_>>(),
        )
    });

    let grid = simulation.grid();
    say(format_args!(
        "grid                 {} points of {:.3} mm",
        grid.points(),
        grid.pixel_m() * 1e3
    ));
    say(format_args!(
        "r0                   {:.4} m",
        path.r0_m(wavelength)
    ));
    say(format_args!(
        "Rytov variance       {:.4}",
        path.rytov_variance(wavelength)
    ));
    let caption = if let Some(range_km) = args.range_km {
        for (name, (square, error)) in [("beam wander (rms)", first), ("beam radius", second)] {
            say(format_args!(
                "{name:<20} {:.3} ± {:.3} m",
                square.sqrt(),
                (square + error).sqrt() - square.sqrt()
            ));
        }
        text!(
            "A Gaussian beam of {} nm at {} km, above the given layers.",
            short(args.wavelength_nm),
            short(range_km)
        )
    } else {
        say(format_args!(
            "scintillation index  {:.4} ± {:.4}",
            first.0, first.1
        ));
        text!(
            "A plane wave of {} nm at the ground, below the given layers.",
            short(args.wavelength_nm)
        )
    };
    let draw = if light == Light::PlaneWave {
        field_figure
    } else {
        beam_figure
    };
    (!args.no_figure)
        .then(|| Ok(draw(&field(0)?, caption)))
        .transpose()
}

/// Takes a beam from the last layer to `range_m`, by whichever step its grid samples well.
fn onwards(beam: Field, range_m: f64, path: &SlantPath) -> Result<Field> {
    let last_m = path
        .layers
        .iter()
        .filter(|layer| layer.cn2dz > 0.0)
        .map(|layer| layer.distance_m)
        .fold(0.0, f64::max);
    match range_m - last_m {
        left_m if left_m >= beam.critical_distance_m() => beam.fresnel_step(left_m),
        left_m if left_m >= 0.0 => beam.angular_spectrum_step(left_m),
        _ => Err(Error::usage(format!(
            "--range-km must reach the last layer, {:.1} km away",
            last_m / 1e3
        ))),
    }
}

fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (
        mean,
        (values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / (count * (count - 1.0)))
            .sqrt(),
    )
}
