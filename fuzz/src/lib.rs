//! What each fuzz target checks. The parsers are included by path, so that the pipeline and its
//! dependencies are not built, and the module tree below mirrors rytov's.

#![allow(dead_code, unused_imports, unexpected_cfgs)]

#[path = "../../src/error.rs"]
mod error;

#[path = "../../src/numeric"]
mod numeric {
    pub(crate) mod time;
}

mod physics {
    pub(crate) const EARTH_RADIUS_M: f64 = 6.371e6;
}

#[path = "../../src/sky"]
mod sky {
    mod location;
    pub(crate) mod satellite;

    pub(crate) use location::Location;
}

#[path = "../../src/campaign/link/elements.rs"]
mod elements;

/// Stand-ins for what finds an orbit's file. The target hands over the text itself.
mod campaign {
    pub(crate) struct SourceFile {
        pub(crate) path: std::path::PathBuf,
    }

    pub(crate) mod sources {
        pub(crate) fn find_files(
            _: &std::path::Path,
            _: &[String],
        ) -> crate::error::Result<Vec<super::SourceFile>> {
            Ok(Vec::new())
        }
    }
}

#[path = "../../src/text"]
mod text {
    mod archive;
    mod blocks;
    mod cell;
    mod cf_time;
    #[path = "../../fuzz/src/checks.rs"]
    pub(crate) mod checks;
    mod columns;
    mod contain;
    mod container;
    mod duration;
    mod encoding;
    mod fits;
    mod json_lines;
    mod layout;
    mod limits;
    mod number;
    mod rows;
    mod scintec;
    mod split;
    pub(crate) mod time;
    mod words;

    pub(crate) use cell::Cell;
    pub(crate) use layout::Layout;
    pub(crate) use number::is_missing;
    pub(crate) use words::*;

    pub(crate) fn read_to_string(path: &std::path::Path) -> crate::error::Result<String> {
        std::fs::read_to_string(path).map_err(|error| crate::error::Error::io(path, error))
    }
}

pub use text::checks::{containers, layout, numbers, times};

/// Elements that are accepted give a finite direction, or an error.
pub fn orbits(text: &str) {
    let site = sky::Location::new(41.4, 2.1, 115.0).unwrap();
    for text in [text.to_owned(), with_checksums(text)] {
        let Ok(elements) = elements::parse(&text, None, None) else {
            continue;
        };
        for days in [0, 1, 400] {
            let time = elements.epoch() + chrono::TimeDelta::days(days);
            if let Ok(look) = elements.look(site, time) {
                assert!(look.zenith_deg.is_finite() && look.range_m.is_finite());
            }
        }
    }
}

/// Without this, nearly every changed line would fail on its last digit.
fn with_checksums(text: &str) -> String {
    let mend = |line: &str| match line.get(..68) {
        Some(fields) => {
            let weight = |sign: char| sign.to_digit(10).unwrap_or(u32::from(sign == '-'));
            format!("{fields}{}\n", fields.chars().map(weight).sum::<u32>() % 10)
        }
        None => format!("{line}\n"),
    };
    text.lines().map(mend).collect()
}
