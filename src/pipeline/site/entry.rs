//! One site of a comparison: a campaign to analyse, or a finished run to read.

use std::path::{Path, PathBuf};

use crate::campaign::site_report::SiteReportSection;
use crate::campaign::{Campaign, Period};
use crate::error::{Error, Result};
use crate::pipeline::verify::recorded_campaign;
use crate::pipeline::{Findings, Run, RunOptions, Stage, era5, logs, run_campaign};
use crate::store::manifest::Manifest;
use crate::store::{Workspace, file_stem};

pub(super) struct Entry {
    pub campaign: Campaign,
    /// The folder of a finished run, and the period that it analysed.
    finished: Option<(PathBuf, Period)>,
}

impl Entry {
    /// Every campaign gets a site report, whether or not it asks for one.
    pub(super) fn load(path: &Path, comparison_folder: &Path) -> Result<Self> {
        let mut entry = if path.is_dir() {
            Self::finished(path, comparison_folder)?
        } else {
            Self {
                campaign: Campaign::load(path)?,
                finished: None,
            }
        };
        let campaign = &mut entry.campaign;
        campaign.site("a comparison")?;
        if campaign.site_report.is_none() {
            campaign.site_report = Some(SiteReportSection::default().resolve(&campaign.links)?);
        }
        Ok(entry)
    }

    fn finished(folder: &Path, comparison_folder: &Path) -> Result<Self> {
        if folder.canonicalize().ok() == comparison_folder.canonicalize().ok() {
            return Err(
                Error::settings("this is both a site and the comparison's own folder")
                    .in_file(folder)
                    .with_help("choose another folder with --out"),
            );
        }
        let manifest = Manifest::of_run(folder)?;
        let period = serde_json::from_value(manifest.settings["period"].clone());
        Ok(Self {
            campaign: recorded_campaign(&manifest, &folder.join(&manifest.campaign_file))?,
            finished: Some((folder.to_owned(), period.unwrap_or_default())),
        })
    }

    /// Lets `inspect` look at the site's findings, and gives the site's warnings.
    pub(super) fn inspect(
        &self,
        comparison_folder: &Path,
        options: &RunOptions,
        inspect: impl FnOnce(&Run, &Findings) -> Result<()>,
    ) -> Result<Vec<String>> {
        let campaign = &self.campaign;
        let Some((folder, own_period)) = &self.finished else {
            let folder = comparison_folder
                .join("sites")
                .join(file_stem(&campaign.name));
            let options = options.clone().out(folder).last_stage(Stage::Analyse);
            let (outcome, _) = run_campaign(campaign, &options, inspect)?;
            return Ok(outcome.published.warnings);
        };
        // Nothing is published, so whatever the folder's cache lacks is made and then dropped.
        let workspace = Workspace::open(folder, campaign.synthetic, &options.observer)?;
        let has_own_period = options.period.is_all_time();
        let run = Run {
            campaign,
            workspace: &workspace,
            period: if has_own_period {
                *own_period
            } else {
                options.period.ordered()?
            },
        };
        let findings = Findings::of(&run, &logs::ingest(&run)?, &era5::ingest(&run)?)?;
        inspect(&run, &findings)?;
        let mut warnings = workspace.warnings();
        let mut redone = workspace.redone().into_iter();
        let stale = redone.find(|(task, _)| task != super::TASK);
        if let Some((task, reason)) = stale.filter(|_| has_own_period) {
            warnings.push(format!(
                "its folder is out of date ({task}: {reason}), so it was analysed afresh and may differ from its own report"
            ));
        }
        Ok(warnings)
    }
}
