//! Checks an output folder and its inputs against the manifest.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::campaign::Campaign;
use crate::error::Result;
use crate::store::manifest::Manifest;
use crate::store::{Hash, Observer, note_damage, settle};

pub(crate) struct Verdict {
    pub inputs: usize,
    pub outputs: usize,
    /// One line for each file that is not as the manifest says.
    pub faults: Vec<String>,
}

pub(crate) fn verify(
    folder: &Path,
    campaign_file: Option<&Path>,
    observer: &Observer,
) -> Result<Verdict> {
    let _held = settle(folder, observer)?;
    let manifest = Manifest::of_run(folder)?;
    let campaign_file =
        campaign_file.map_or_else(|| folder.join(&manifest.campaign_file), Path::to_owned);
    let mut faults = differences("output", &manifest.outputs, |name| folder.join(name));
    if !faults.is_empty() {
        note_damage(folder);
    }
    // A campaign that no longer loads has a changed or missing input, which is reported below.
    let campaign = recorded_campaign(&manifest, &campaign_file).ok();
    let files = campaign.iter().flat_map(Campaign::data_files);
    let paths: BTreeMap<&str, &Path> = files.map(|file| (&*file.name, &*file.path)).collect();
    // A name that is not UTF-8 is escaped in the manifest, so only the campaign can find its file.
    let locate = |name: &str| match paths.get(name) {
        Some(path) => path.to_path_buf(),
        None => campaign_file.with_file_name(name),
    };
    faults.extend(differences("input", &manifest.inputs, locate));
    let unread = paths
        .keys()
        .filter(|name| !manifest.inputs.contains_key(**name));
    faults.extend(unread.map(|name| format!("input {name} is new since the run")));
    Ok(Verdict {
        inputs: manifest.inputs.len(),
        outputs: manifest.outputs.len(),
        faults,
    })
}

/// The campaign of an output folder: its file, or the text that a program gave in place of one.
pub(super) fn recorded_campaign(manifest: &Manifest, campaign_file: &Path) -> Result<Campaign> {
    match manifest.settings["campaign"]["given_text"].as_str() {
        Some(text) => Campaign::given(text, campaign_file.parent().unwrap_or(Path::new(""))),
        None => Campaign::load(campaign_file),
    }
}

fn differences(
    kind: &str,
    files: &BTreeMap<String, Hash>,
    locate: impl Fn(&str) -> PathBuf + Sync,
) -> Vec<String> {
    let fault = |(name, expected): (&String, &Hash)| match Hash::of_file(&locate(name)) {
        Ok(found) if found == *expected => None,
        Ok(_) => Some(format!("{kind} {name} has changed")),
        Err(_) => Some(format!("{kind} {name} is missing or unreadable")),
    };
    files.par_iter().filter_map(fault).collect()
}
