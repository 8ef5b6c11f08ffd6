//! Keeps the stored rows that a run would otherwise delete. Only the user deletes measurements.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::Path;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::TimestampMicrosecondType;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};

use super::journal::{Layout, sync};
use super::manifest::Manifest;
use super::task::create_parent;
use super::{Hash, schema};
use crate::error::{Error, Result};

const STORE_FOLDER: &str = "store/";
const MOST_SOURCES_NAMED: usize = 10;

pub(super) fn is_part(output: &str) -> bool {
    output.starts_with(STORE_FOLDER)
}

/// Copies of parts, staged for publication in `set-aside/`. No manifest lists them, so no later
/// run touches them.
#[derive(Default)]
pub(super) struct SetAside {
    pub staged: Vec<String>,
    /// The source files of the parts, by the folder that takes them.
    sources: BTreeMap<String, BTreeSet<String>>,
}

impl SetAside {
    /// Stages each part of the `earlier` run that holds rows which the `later` one does not.
    pub(super) fn stage(layout: &Layout, earlier: &Manifest, later: &Manifest) -> Result<Self> {
        let is_same_campaign =
            earlier.settings["campaign"]["name"] == later.settings["campaign"]["name"];
        let mut set_aside = Self::default();
        for (name, hash) in earlier.outputs.iter().filter(|(name, _)| is_part(name)) {
            let old = layout.root.join(name);
            if later.outputs.get(name) == Some(hash) || !old.is_file() {
                continue;
            }
            let source = source_file(&old);
            let is_unchanged = |file: &String| earlier.inputs.get(file) == later.inputs.get(file);
            // A log may be read again, grow, or have a value corrected. It may not lose rows.
            let is_superseded = later.outputs.contains_key(name)
                && (source.as_ref().is_some_and(is_unchanged)
                    || is_same_campaign && keeps_every_time(&old, &layout.staging.join(name)));
            if !is_superseded {
                set_aside.add(layout, name, hash, source)?;
            }
        }
        Ok(set_aside)
    }

    fn add(
        &mut self,
        layout: &Layout,
        part: &str,
        hash: &Hash,
        source: Option<String>,
    ) -> Result<()> {
        let stem = part
            .trim_start_matches(STORE_FOLDER)
            .trim_end_matches(".parquet");
        let name = format!("set-aside/{stem}-{}.parquet", hash.short());
        let folder = name.rsplit_once('/').map_or("", |(folder, _)| folder);
        let sources = self.sources.entry(folder.to_owned()).or_default();
        sources.insert(source.unwrap_or_else(|| part.to_owned()));
        if layout.root.join(&name).exists() {
            return Ok(());
        }
        let (old, staged) = (layout.root.join(part), layout.staging.join(&name));
        create_parent(&staged)?;
        if fs::hard_link(&old, &staged).is_err() {
            fs::copy(&old, &staged).map_err(|error| Error::io(&staged, error))?;
            sync(&staged)?;
        }
        self.staged.push(name);
        Ok(())
    }

    /// Says which rows went where, and how to use or remove them.
    pub(super) fn warnings(&self, root: &Path) -> impl Iterator<Item = String> {
        self.sources.iter().map(move |(folder, sources)| {
            let mut named: Vec<String> = sources.iter().take(MOST_SOURCES_NAMED).cloned().collect();
            if sources.len() > named.len() {
                named.push(format!("{} more", sources.len() - named.len()));
            }
            let folder = root.join(folder);
            format!(
                "rows stored from {} are no longer in the campaign's files, so these results leave them out. \
                 They are kept in {}: to use them, add {:?} to an instrument's files; to remove them, delete that folder",
                named.join(", "),
                folder.display(),
                std::path::absolute(&folder).unwrap_or(folder.clone()).join("*.parquet"),
            )
        })
    }
}

fn read_column(part: &Path, name: &str) -> Option<ParquetRecordBatchReader> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(part).ok()?).ok()?;
    let column = ProjectionMask::columns(builder.parquet_schema(), [name]);
    builder.with_projection(column).build().ok()
}

/// `None` if the part cannot be read.
fn source_file(part: &Path) -> Option<String> {
    let batch = read_column(part, schema::SOURCE_FILE)?.next()?.ok()?;
    let names = batch.columns().first()?.as_string_opt::<i32>()?;
    Some(names.iter().next()??.to_owned())
}

fn sorted_times_us(part: &Path) -> Option<Vec<i64>> {
    let mut times_us = Vec::new();
    for batch in read_column(part, schema::TIME)? {
        let batch: RecordBatch = batch.ok()?;
        let column = batch.columns().first()?;
        times_us.extend(
            column
                .as_primitive_opt::<TimestampMicrosecondType>()?
                .values(),
        );
    }
    times_us.sort_unstable();
    Some(times_us)
}

fn keeps_every_time(old: &Path, new: &Path) -> bool {
    let (Some(old_us), Some(new_us)) = (sorted_times_us(old), sorted_times_us(new)) else {
        return false;
    };
    let mut new_us = new_us.into_iter();
    old_us.into_iter().all(|time| new_us.any(|new| new == time))
}
