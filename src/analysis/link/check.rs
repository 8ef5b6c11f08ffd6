//! Finds what a run would refuse in a link, without its Monte Carlo.

use super::atmospheres::{Atmospheres, VerticalAtmosphere};
use super::passes::Track;
use super::predict::Predictor;
use super::study::{Sightline, in_parallel};
use crate::campaign::link::{Link, Pointing, Records};
use crate::error::Result;
use crate::optics::link::LARGEST_RYTOV_VARIANCE;

/// Sets up every path, and the model on each that is not one of a campaign's many.
pub(crate) fn check_link(link: &Link, atmospheres: &Atmospheres) -> Result<()> {
    let predictors = Predictor::all(link, &link.terminal)?;
    let set_up = |predictors: &[Predictor], sightline: Sightline| {
        predictors
            .iter()
            .try_for_each(|predictor| predictor.draw(&sightline.path, 0, sightline.seed).map(drop))
    };
    let along = |atmosphere: &VerticalAtmosphere, pointing: &Pointing| {
        Sightline::new(link, atmosphere, &link.terminal, pointing)
    };
    let chosen = |choice: Records| atmospheres.vertical(atmospheres.choose(choice)?);

    let atmosphere = chosen(link.atmosphere.records)?;
    set_up(&predictors, along(&atmosphere, &link.pointing)?)?;
    for (_, pointing) in link.pass.iter().flat_map(|pass| &pass.steps) {
        set_up(&predictors, along(&atmosphere, pointing)?)?;
    }
    for (_, terminal) in link.sweep.iter().flat_map(|sweep| &sweep.steps) {
        let sightline = Sightline::new(link, &atmosphere, terminal, &link.pointing)?;
        set_up(&Predictor::all(link, terminal)?, sightline)?;
    }
    if let Some(passes) = &link.passes {
        for pointing in &Track::new(link, passes)?.classes {
            // Here a path that is too strong for the model is an outage, and no error.
            let sightline = along(&atmosphere, pointing)?;
            if sightline.conditions.rytov_variance <= LARGEST_RYTOV_VARIANCE {
                set_up(&predictors, sightline)?;
            }
        }
    }
    if link.is_over_whole_campaign() {
        for choice in [Records::Best, Records::Worst] {
            set_up(&predictors, along(&chosen(choice)?, &link.pointing)?)?;
        }
        in_parallel(atmospheres.len(), |record| {
            let atmosphere = atmospheres.vertical(record)?;
            atmosphere
                .path(link, &link.pointing)
                .map(drop)
                .map_err(|error| atmosphere.about_its_time(error))
        })?;
    }
    Ok(())
}
