//! Analyses several campaigns, and reports their sites side by side.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::analysis::link::PassesComparison;
use crate::analysis::site::{Candidate, Comparison};
use crate::campaign::site_report::SiteReportSection;
use crate::campaign::{Campaign, Period};
use crate::error::{Error, Result};
use crate::pipeline::{RunOptions, Stage, run_campaign};
use crate::report;
use crate::store::manifest::relative_path;
use crate::store::{FORMAT_VERSION, Inputs, Workspace, file_stem};

#[derive(Serialize)]
struct Summary<'a> {
    format_version: u32,
    synthetic: bool,
    period: Period,
    #[serde(flatten)]
    comparison: &'a Comparison,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    passes: &'a [PassesComparison],
}

/// Each campaign is analysed into `sites/NAME` under `folder`, where a rerun finds it again.
pub(crate) fn compare(
    files: &[PathBuf],
    folder: &Path,
    options: &RunOptions,
) -> Result<(Comparison, Vec<PassesComparison>)> {
    let campaigns: Vec<Campaign> = files.iter().map(|file| load(file)).collect::<Result<_>>()?;
    let names = site_names(&campaigns)?;
    let synthetic = campaigns.iter().any(|campaign| campaign.synthetic);
    let workspace = Workspace::open(folder, synthetic, &options.observer)?;

    let (mut sites, mut warnings) = (Vec::new(), Vec::new());
    let mut passes = Vec::new();
    for (campaign, name) in campaigns.iter().zip(names) {
        let options = options
            .clone()
            .out(folder.join("sites").join(file_stem(&campaign.name)));
        let location = campaign.site("a comparison")?.location;
        let (outcome, site) = run_campaign(
            campaign,
            &options.last_stage(Stage::Analyse),
            |run, findings| {
                passes.extend(findings.links.passes(&name, run, &findings.era5)?);
                let cover = findings
                    .era5
                    .study()
                    .map(|study| study.cover(run.workspace))
                    .transpose()?
                    .flatten();
                Ok(findings.site.0.as_ref().map(|found| {
                    let (cloud, site_report) = (found.cloud.clone(), found.site.clone());
                    Candidate {
                        name: name.clone(),
                        location,
                        cloud,
                        cover,
                        site_report,
                    }
                }))
            },
        )?;
        sites.extend(site.flatten());
        warnings.extend(
            outcome
                .warnings()
                .iter()
                .map(|warning| format!("{name}: {warning}")),
        );
    }
    let first = &campaigns[0];
    let mut comparison = Comparison::of(sites, first.analysis.wavelength)?;
    comparison.warnings.extend(warnings);
    let passes = PassesComparison::all(&passes)?;

    let summary = Summary {
        format_version: FORMAT_VERSION,
        synthetic,
        period: options.period,
        comparison: &comparison,
        passes: &passes,
    };
    let text = serde_json::to_string_pretty(&summary)
        .map_err(|error| Error::data(error.to_string()))?
        + "\n";
    workspace.task(
        "write summary.json",
        Inputs::new().with("the results", &text),
        |out| out.write("summary.json", &text),
    )?;
    let mut document = report::site::comparison(&comparison, synthetic);
    document
        .sections
        .extend(passes.iter().map(report::link::passes_section));
    report::document::publish(&workspace, &document, &first.theme)?;
    record_inputs(&workspace, &campaigns)?;
    workspace.publish(
        &first.path,
        serde_json::json!({ "campaigns": campaigns, "period": options.period }),
    )?;
    Ok((comparison, passes))
}

/// A manifest names its inputs from the folder of one campaign file, here the first.
fn record_inputs(workspace: &Workspace, campaigns: &[Campaign]) -> Result<()> {
    let folder = campaigns[0].path.parent().unwrap_or(Path::new(""));
    for (index, campaign) in campaigns.iter().enumerate() {
        for mut file in campaign.data_files().cloned().chain(campaign.source()) {
            if index > 0 {
                file.name = relative_path(folder, &file.path)?.to_string_lossy().into();
            }
            workspace.hash_source(&file)?;
        }
    }
    Ok(())
}

/// Every campaign gets a site report, whether or not it asks for one.
fn load(file: &Path) -> Result<Campaign> {
    let mut campaign = Campaign::load(file)?;
    campaign.site("a comparison")?;
    if campaign.site_report.is_none() {
        campaign.site_report = Some(SiteReportSection::default().resolve(&campaign.links)?);
    }
    Ok(campaign)
}

/// The sites' names, or the campaigns' if two sites share one.
fn site_names(campaigns: &[Campaign]) -> Result<Vec<String>> {
    let mut folders = BTreeSet::new();
    if let Some(repeat) = campaigns
        .iter()
        .find(|campaign| !folders.insert(file_stem(&campaign.name).to_lowercase()))
    {
        return Err(
            Error::settings(format!("two of the campaigns are named {:?}", repeat.name))
                .in_file(&repeat.path)
                .with_help("give each campaign file a `name` of its own"),
        );
    }
    let names: Vec<String> = campaigns
        .iter()
        .filter_map(|campaign| Some(campaign.site.as_ref()?.name.clone()))
        .collect();
    let are_distinct = names.iter().collect::<BTreeSet<_>>().len() == campaigns.len();
    Ok(if are_distinct {
        names
    } else {
        campaigns
            .iter()
            .map(|campaign| campaign.name.clone())
            .collect()
    })
}
