//! `rytov check`: validates a campaign, and shows how its files are understood.

use std::path::PathBuf;

use super::{say, warn};
use crate::campaign::{Campaign, Column, Instant, Instrument, Reference, SourceFile};
use crate::error::Result;
use crate::ingest::logs::{self, Account, Log, Record};
use crate::pipeline::{self, RunOptions};
use crate::sky::Star;
use crate::text::printable;

/// Files that are laid out as an earlier one are only counted, and so are any beyond this many.
const MOST_LAYOUTS_SHOWN: usize = 4;

/// Spells one cell of a record, if it has a value.
type Shown = Box<dyn Fn(&Record) -> Option<String>>;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The campaign file
    #[arg(value_name = "CAMPAIGN.toml")]
    campaign: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let campaign = Campaign::load(&args.campaign)?;
    say(format_args!("campaign {:?}", campaign.name));
    for instrument in &campaign.instruments {
        check_instrument(&campaign, instrument)?;
    }
    super::era5::check(&campaign)?;
    pipeline::check(&campaign, &RunOptions::default().show_progress().observer)?;
    say(format_args!(
        "\nno error found; next: rytov run {}",
        args.campaign.display()
    ));
    Ok(())
}

fn check_instrument(campaign: &Campaign, instrument: &Instrument) -> Result<()> {
    say(format_args!(
        "\ninstrument {:?}: {}",
        instrument.name,
        describe(instrument)
    ));
    // Raw data take as long to check as to reduce.
    let is_raw = logs::reader(instrument.format).is_raw;
    let files = &instrument.files[..if is_raw { 1 } else { instrument.files.len() }];
    let outcomes = logs::dry_run(campaign, instrument, files);
    let mut shown: Vec<&Account> = Vec::new();
    for (file, (log, outcome)) in files.iter().zip(&outcomes) {
        let account = &log.account;
        let is_new = shown
            .iter()
            .all(|other| (&other.layout, &other.columns) != (&account.layout, &account.columns));
        if (is_new && shown.len() < MOST_LAYOUTS_SHOWN) || outcome.is_err() {
            show_file(file, log);
            shown.push(account);
        }
        outcome.clone()?;
    }
    let accounts: Vec<&Account> = outcomes.iter().map(|(log, _)| &log.account).collect();
    let rejected: usize = accounts.iter().map(|account| account.rejected.len()).sum();
    let rows: usize = accounts.iter().map(|account| account.part.rows).sum();
    let scope = if files.len() < instrument.files.len() {
        "the first file"
    } else {
        "all"
    };
    say(format_args!(
        "  rows in {scope}: {} read, {rejected} rejected",
        rows + rejected
    ));

    logs::warnings(files.iter().zip(accounts.iter().copied()), "")
        .iter()
        .for_each(warn);
    logs::check_together(instrument, &accounts).map_err(|error| error.in_file(&campaign.path))?;
    if logs::conditions(instrument).1 == Some(Reference::LineOfSight) && !is_raw {
        check_pointing(files, &outcomes)?;
    }
    Ok(())
}

/// Tries, on the first rows, what the analysis needs to bring values to zenith.
fn check_pointing(files: &[SourceFile], outcomes: &[(Log, Result<()>)]) -> Result<()> {
    for (file, (log, _)) in files
        .iter()
        .zip(outcomes)
        .filter(|(_, (log, _))| log.account.part.needs_scaling())
    {
        let part = &log.account.part;
        if [Column::Zenith, Column::Airmass, Column::RightAscension]
            .iter()
            .any(|column| part.columns.contains(column))
        {
            continue;
        }
        if !part.has_target {
            warn(format_args!(
                "{}: no column gives a zenith angle, airmass or star, so line-of-sight values cannot be scaled to zenith",
                file.path.display()
            ));
            break;
        }
        for record in log
            .first_rows
            .iter()
            .filter(|record| !record.target.is_empty())
        {
            Star::named(&record.target)
                .map_err(|error| error.in_file(&file.path).at_line(record.line))?;
        }
    }
    Ok(())
}

fn describe(instrument: &Instrument) -> String {
    let (wavelength, reference) = logs::conditions(instrument);
    let facts = [
        Some(format!(
            "{} {}",
            instrument.files.len(),
            if instrument.files.len() == 1 {
                "file"
            } else {
                "files"
            }
        )),
        Some(format!("format {}", instrument.format.key())),
        wavelength.map(|wavelength| format!("{} nm", wavelength.nm())),
        reference.map(|reference| format!("reference {}", reference.key())),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn show_file(file: &SourceFile, log: &Log) {
    if log.account.layout.is_empty() && log.first_rows.is_empty() {
        return;
    }
    say(format_args!(
        "  {}: {}",
        printable(&file.name),
        log.account.layout
    ));
    let columns = log.account.columns.iter().map(|column| {
        vec![
            printable(&column.header),
            column.name.clone().unwrap_or("ignored".into()),
            column.remark.clone(),
        ]
    });
    show_table(
        ["column", "read as", ""].map(String::from).to_vec(),
        columns.collect(),
    );

    let records = &log.first_rows;
    let mut cells: Vec<(&str, Shown)> = vec![
        ("line", Box::new(|record| Some(record.line.to_string()))),
        (
            "time (UTC)",
            Box::new(|record| Some(Instant(record.time_us).to_string())),
        ),
        (
            "target",
            Box::new(|record| (!record.target.is_empty()).then(|| printable(&record.target))),
        ),
    ];
    for column in Column::all() {
        cells.push((
            column.name(),
            Box::new(move |record| record.get(column).map(number)),
        ));
    }
    cells.push(("profile", Box::new(profile)));
    cells.retain(|(_, cell)| records.iter().any(|record| cell(record).is_some()));
    let row = |record| {
        cells
            .iter()
            .map(|(_, cell)| cell(record).unwrap_or("missing".into()))
            .collect()
    };
    show_table(
        cells.iter().map(|(name, _)| (*name).into()).collect(),
        records.iter().map(row).collect(),
    );
}

fn profile(record: &Record) -> Option<String> {
    let (lowest, highest) = (record.layers.first()?, record.layers.last()?);
    let total = record
        .layers
        .iter()
        .map(|layer| layer.cn2dh)
        .filter(|cn2dh| !cn2dh.is_nan())
        .sum();
    let count = record.layers.len();
    Some(format!(
        "{count} layers, {} to {} m, total cn2dh {}",
        lowest.height_m,
        highest.height_m,
        number(total)
    ))
}

fn number(value: f64) -> String {
    crate::text::rounded(value, 6)
}

fn show_table(header: Vec<String>, mut rows: Vec<Vec<String>>) {
    if rows.is_empty() {
        return;
    }
    rows.insert(0, header);
    let width = |index: usize| {
        rows.iter()
            .map(|row| row[index].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in &rows {
        let line: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect();
        say(format_args!("    {}", line.trim_end()));
    }
    say("");
}
