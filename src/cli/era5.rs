//! `rytov era5`.

mod request;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use serde::Deserialize;

use self::request::Request;
use super::run::PeriodArgs;
use super::say;
use crate::analysis::era5::utc;
use crate::analysis::records::Records;
use crate::campaign::{Campaign, Period};
use crate::error::{Error, Result};
use crate::numeric::time::{DAY_US, HOUR_US};
use crate::pipeline::{RunOptions, Stage, run_campaign};
use crate::sky::Location;

const FIRST_DAY: NaiveDate = NaiveDate::from_ymd_opt(1940, 1, 1).unwrap();
/// Far more than ERA5 holds.
const MOST_DAYS: usize = 200 * 366;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Print the Climate Data Store requests for a campaign's site and dates; nothing is downloaded
    Request(RequestArgs),
}

#[derive(Debug, clap::Args)]
#[command(
    mut_arg("from", |arg| arg.help("The first UTC day (2023-01-01) [default: the days that the instruments measured]")),
    mut_arg("to", |arg| arg.help("The last UTC day"))
)]
struct RequestArgs {
    /// The campaign file; its [era5] files need not exist yet
    #[arg(value_name = "CAMPAIGN.toml")]
    campaign: PathBuf,
    #[command(flatten)]
    period: PeriodArgs,
    /// Print JSON instead of a Python script for the cdsapi package
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    Args {
        command: Command::Request(args),
    }: &Args,
) -> Result<()> {
    let options = args.period.options()?;
    let path = &args.campaign;
    let text = crate::text::read_to_string(path)?;
    let sections: toml::Table = match toml::from_str(&text) {
        Ok(sections) => sections,
        // The campaign's own parser words the error better.
        Err(error) => {
            return Campaign::load(path).and(Err(Error::settings(error.to_string()).in_file(path)));
        }
    };
    let location = location(&sections).map_err(|error| error.in_file(path))?;
    let days = match options.period {
        Period {
            from: Some(from),
            to: Some(to),
        } => {
            let (first, last) = (utc(from.0).date_naive(), utc(to.0 - 1).date_naive());
            first
                .iter_days()
                .take_while(|day| *day <= last)
                .take(MOST_DAYS)
                .collect()
        }
        _ => measured_days(sections, path, options)?,
    };
    if let Some(early) = days.first().filter(|day| **day < FIRST_DAY) {
        return Err(Error::usage(format!(
            "ERA5 begins on {FIRST_DAY}, after {early}"
        )));
    }
    let requests = Request::all(location, &days);
    say(if args.json {
        request::json(&requests)
    } else {
        request::python(&requests)
    });
    Ok(())
}

fn location(sections: &toml::Table) -> Result<Location> {
    #[derive(Deserialize)]
    struct Site {
        latitude_deg: f64,
        longitude_deg: f64,
    }
    let site = sections
        .get("site")
        .and_then(|site| site.clone().try_into::<Site>().ok())
        .ok_or_else(|| {
            Error::settings("the request needs a site")
                .with_help("add a [site] section with latitude_deg and longitude_deg")
        })?;
    Ok(Location::new(site.latitude_deg, site.longitude_deg, 0.0)?)
}

/// The days of the used records, and the next day where a record lies after its last step.
fn measured_days(
    mut sections: toml::Table,
    path: &Path,
    options: RunOptions,
) -> Result<BTreeSet<NaiveDate>> {
    let no_dates = || {
        Error::usage("the campaign has no measurements to take the dates from")
            .with_help("give both --from and --to, such as --from 2023-01-01 --to 2023-12-31")
    };
    if !sections.contains_key("instrument") {
        return Err(no_dates());
    }
    // The other sections may need the very files that are to be requested.
    sections.retain(|key, _| ["format_version", "site", "analysis", "instrument"].contains(&key));
    let campaign = Campaign::from_text(&sections.to_string(), path).map_err(|error| {
        match Campaign::load(path) {
            Err(with_true_line) if with_true_line.cause() == error.cause() => with_true_line,
            _ => error.in_file(path),
        }
    })?;
    let scratch = tempfile::tempdir().map_err(|error| Error::io(std::env::temp_dir(), error))?;
    let options = options.out(scratch.path()).last_stage(Stage::Analyse);
    let (_, days) = run_campaign(&campaign, &options, |run, findings| {
        let mut days = BTreeSet::new();
        for standardised in findings.turbulence.standardised.values() {
            let time_us = Records::open(run.workspace, &standardised.value)?.time_us;
            for day in time_us.chunk_by(|a, b| a.div_euclid(DAY_US) == b.div_euclid(DAY_US)) {
                days.extend(
                    [day[0], day[day.len() - 1] + HOUR_US].map(|time_us| utc(time_us).date_naive()),
                );
            }
        }
        Ok(days)
    })?;
    days.filter(|days| !days.is_empty()).ok_or_else(no_dates)
}
