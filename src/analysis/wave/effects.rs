//! The tables of the horizon example, which take minutes to simulate and are drawn from their files.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

pub(crate) const INDEX_FILE: &str = "index-effects.csv";
pub(crate) const R0_FILE: &str = "r0-effects.csv";

/// The question that a row belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Study {
    /// The index as measured, with one effect at a time.
    IndexAlone,
    /// The index as measured, with every effect.
    IndexTogether,
    /// r0 in metres at 500 nm, reduced from frames.
    R0Frames,
    /// The same by weak theory, for ground layers of several depths.
    R0Depth,
}

/// One result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Effect {
    pub study: Study,
    pub case: String,
    pub zenith_deg: f64,
    pub value: f64,
    /// The Monte Carlo error, if the value has one.
    pub error: Option<f64>,
    /// Along the path, at the centre of the band.
    pub rytov_variance: Option<f64>,
    /// What weak theory expects.
    pub weak_value: Option<f64>,
    /// The share of the spots that gave no slope.
    pub bad_spots: Option<f64>,
}

impl Effect {
    pub fn new(study: Study, case: &str, zenith_deg: f64, value: f64) -> Self {
        Self {
            study,
            case: case.to_owned(),
            zenith_deg,
            value,
            error: None,
            rytov_variance: None,
            weak_value: None,
            bad_spots: None,
        }
    }
}

/// The table as text, with four significant digits.
pub(crate) fn to_csv(effects: &[Effect]) -> Result<Vec<u8>> {
    let rounded = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let mut text =
        b"# Synthetic: simulated by rytov. docs/horizon.md describes the columns.\n".to_vec();
    let mut writer = csv::Writer::from_writer(&mut text);
    for effect in effects {
        let row = Effect {
            value: rounded(effect.value),
            error: effect.error.map(rounded),
            rytov_variance: effect.rytov_variance.map(rounded),
            weak_value: effect.weak_value.map(rounded),
            bad_spots: effect.bad_spots.map(rounded),
            ..effect.clone()
        };
        writer
            .serialize(row)
            .map_err(|error| Error::data(error.to_string()))?;
    }
    drop(writer);
    Ok(text)
}

/// Both tables of a folder.
pub(crate) fn read(folder: &Path) -> Result<Vec<Effect>> {
    let mut effects = Vec::new();
    for name in [INDEX_FILE, R0_FILE] {
        let path = folder.join(name);
        let refuse = |cause: String| {
            Error::data(cause).in_file(&path).with_help(
                "this table is read only as `rytov synth --horizon` or `--horizon-index` wrote it",
            )
        };
        let bytes = std::fs::read(&path).map_err(|error| Error::io(&path, error))?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let reader = csv::ReaderBuilder::new()
            .comment(Some(b'#'))
            .trim(csv::Trim::All)
            .from_reader(text);
        let rows: Vec<Effect> = reader
            .into_deserialize()
            .collect::<Result<_, _>>()
            .map_err(|error| refuse(error.to_string()))?;
        if rows.is_empty() {
            return Err(refuse("the table has no rows".to_owned()));
        }
        effects.extend(rows);
    }
    Ok(effects)
}
