//! `rytov compare`.

use std::path::PathBuf;

use super::run::PeriodArgs;
use super::{say, warn};
use crate::error::Result;
use crate::pipeline;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The campaign file of each site, or the output folder of its finished run
    #[arg(value_name = "CAMPAIGN.toml", required = true, num_args = 2..)]
    campaigns: Vec<PathBuf>,
    /// The output folder
    #[arg(long, value_name = "DIR", default_value = "reports/comparison")]
    out: PathBuf,
    #[command(flatten)]
    period: PeriodArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let options = args.period.options()?.out(&args.out);
    let (outcome, comparison, passes) = pipeline::site::compare_sites(&args.campaigns, &options)?;
    outcome.warnings().iter().for_each(warn);
    outcome.key_results().iter().for_each(say);
    if let Some(network) = &comparison.network {
        say("sites  clear  if independent  best choice");
        for choice in &network.best {
            say(format_args!(
                "{:>5} {:>5.1}% {:>14.1}%  {}",
                choice.sites.len(),
                100.0 * choice.availability,
                100.0 * choice.if_independent,
                choice.sites.join(", ")
            ));
        }
    }
    for link in &passes {
        link.cautions
            .iter()
            .for_each(|caution| warn(format_args!("link {:?}: {caution}", link.link)));
        crate::report::link::network_lines(link)
            .iter()
            .for_each(say);
    }
    say(format_args!(
        "report: {}",
        args.out.join("index.html").display()
    ));
    Ok(())
}
