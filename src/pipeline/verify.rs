//! Checks an output folder and its inputs against the manifest.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::store::manifest::{MANIFEST_FILE, Manifest};
use crate::store::{Hash, Observer, settle};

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
    let manifest = Manifest::read(folder)?.ok_or_else(|| {
        Error::data(format!("there is no {MANIFEST_FILE} here"))
            .in_file(folder)
            .with_help("name the output folder of a run")
    })?;
    let campaign_file =
        campaign_file.map_or_else(|| folder.join(&manifest.campaign_file), Path::to_owned);
    let mut faults = differences("output", folder, &manifest.outputs);
    faults.extend(differences(
        "input",
        campaign_file.parent().unwrap_or(Path::new("")),
        &manifest.inputs,
    ));
    // A campaign that no longer loads has a changed or missing input, which is reported above.
    if let Ok(campaign) = recorded_campaign(&manifest, &campaign_file) {
        let unread = campaign
            .data_files()
            .filter(|file| !manifest.inputs.contains_key(&file.name));
        faults.extend(unread.map(|file| format!("input {} is new since the run", file.name)));
    }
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

fn differences(kind: &str, folder: &Path, files: &BTreeMap<String, Hash>) -> Vec<String> {
    let fault = |(name, expected): (&String, &Hash)| match Hash::of_file(&folder.join(name)) {
        Ok(found) if found == *expected => None,
        Ok(_) => Some(format!("{kind} {name} has changed")),
        Err(_) => Some(format!("{kind} {name} is missing or unreadable")),
    };
    files.par_iter().filter_map(fault).collect()
}
