//! `rytov scale`.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{say, warn};
use crate::error::{Error, OutOfRange, Result};
use crate::physics::{
    Airmass, AirmassModel, Quantity, Regime, Sight, Wavelength, strong_scintillation_index,
};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  rytov scale r0_m 0.1 --from-nm 500 --to-nm 1550 --to-zenith-deg 60"
)]
pub(super) struct Args {
    /// What the value is; the name carries the unit
    #[arg(value_parser = choice(Quantity::ALL.iter().map(|&quantity| (quantity.name(), quantity)).collect()))]
    quantity: Quantity,
    /// The value to convert
    #[arg(allow_negative_numbers = true)]
    value: f64,
    /// The wavelength at which the value holds
    #[arg(long, value_name = "NM", requires = "to_nm")]
    from_nm: Option<f64>,
    /// The wavelength wanted
    #[arg(long, value_name = "NM", requires = "from_nm")]
    to_nm: Option<f64>,
    /// The apparent zenith angle at which the value holds [default: at zenith]
    #[arg(long, value_name = "DEG")]
    from_zenith_deg: Option<f64>,
    /// The apparent zenith angle wanted [default: at zenith]
    #[arg(long, value_name = "DEG")]
    to_zenith_deg: Option<f64>,
    /// The law that gives the airmass
    #[arg(
        long, value_name = "MODEL", default_value = "kasten-young",
        value_parser = choice(vec![("kasten-young", AirmassModel::KastenYoung), ("secant", AirmassModel::Secant)]),
    )]
    airmass_model: AirmassModel,
}

fn choice<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| {
        choices
            .iter()
            .find(|choice| choice.0 == name)
            .map(|choice| choice.1)
            .ok_or("not a choice")
    })
}

pub(super) fn run(args: &Args) -> Result<()> {
    let scaled = scale(args).map_err(|error| Error::usage(error.to_string()))?;
    // Six significant digits, without an exponent.
    say(format_args!(
        "{scaled:.*}",
        (5.0 - scaled.log10().floor()).clamp(0.0, 20.0) as usize
    ));
    if args.quantity == Quantity::ScintillationIndex
        && Regime::of(scaled.max(args.value)) != Regime::Weak
    {
        warn(format_args!(
            "this is weak theory, which holds below 0.3; as a Rytov variance, the result gives an index of {:.3} by strong theory",
            strong_scintillation_index(scaled)
        ));
    }
    Ok(())
}

fn scale(args: &Args) -> Result<f64, OutOfRange> {
    let sight = |nm: Option<f64>, zenith_deg: Option<f64>| {
        let airmass = zenith_deg.map_or(Ok(Airmass::ZENITH), |angle| {
            args.airmass_model.airmass(angle)
        })?;
        // Neither wavelength is given, or both: with neither, this one cancels.
        Ok(Sight::slant(
            Wavelength::from_nm(nm.unwrap_or(500.0))?,
            airmass,
        ))
    };
    let value = OutOfRange::positive(args.quantity.name(), args.value)?;
    Ok(args.quantity.rescale(
        value,
        sight(args.from_nm, args.from_zenith_deg)?,
        sight(args.to_nm, args.to_zenith_deg)?,
    ))
}
