//! The `[theme]` section: the size and formats of figures.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, OutOfRange, Result};

/// The size, lettering and file formats of the figures.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ThemeSection {
    /// The width of a one-column figure (default 85).
    width_mm: Option<f64>,
    /// The width of a two-column figure (default twice `width_mm`).
    wide_width_mm: Option<f64>,
    /// The height of a single panel without its labels (default 0.56 of `width_mm`).
    panel_height_mm: Option<f64>,
    /// The size of axis titles; ticks and legends are a little smaller (default 8).
    font_size_pt: Option<f64>,
    /// The resolution of PNG files (default 300).
    dpi: Option<f64>,
    /// The files written for each figure, beside its CSV (default all three).
    formats: Option<Vec<FigureFormat>>,
}

/// A file format for figures.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FigureFormat {
    /// Vector graphics with editable text.
    Svg,
    /// Vector graphics with the font embedded.
    Pdf,
    /// An image at the theme's resolution.
    Png,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Theme {
    pub width_mm: f64,
    pub wide_width_mm: f64,
    pub panel_height_mm: f64,
    pub font_size_pt: f64,
    pub dpi: f64,
    pub formats: Vec<FigureFormat>,
}

impl FigureFormat {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }
}

impl Default for Theme {
    fn default() -> Self {
        ThemeSection::default().with_defaults()
    }
}

impl ThemeSection {
    fn with_defaults(self) -> Theme {
        let width_mm = self.width_mm.unwrap_or(85.0);
        let mut formats = self.formats.unwrap_or(vec![
            FigureFormat::Svg,
            FigureFormat::Pdf,
            FigureFormat::Png,
        ]);
        formats.sort();
        formats.dedup();
        Theme {
            width_mm,
            wide_width_mm: self.wide_width_mm.unwrap_or(2.0 * width_mm),
            panel_height_mm: self.panel_height_mm.unwrap_or(0.56 * width_mm),
            font_size_pt: self.font_size_pt.unwrap_or(8.0),
            dpi: self.dpi.unwrap_or(300.0),
            formats,
        }
    }

    pub(crate) fn validate(self) -> Result<Theme> {
        let theme = self.with_defaults();
        for (name, value, range, expected) in [
            ("width_mm", theme.width_mm, 50.0..=300.0, "from 50 to 300"),
            (
                "wide_width_mm",
                theme.wide_width_mm,
                80.0..=600.0,
                "from 80 to 600",
            ),
            (
                "panel_height_mm",
                theme.panel_height_mm,
                20.0..=200.0,
                "from 20 to 200",
            ),
            (
                "font_size_pt",
                theme.font_size_pt,
                4.0..=24.0,
                "from 4 to 24",
            ),
            ("dpi", theme.dpi, 50.0..=1200.0, "from 50 to 1200"),
        ] {
            OutOfRange::check(name, value, range.contains(&value), expected)?;
        }
        // Below these widths the labels leave no room for the data.
        for (name, width_mm, mm_per_pt) in [
            ("width_mm", theme.width_mm, 6.0),
            ("wide_width_mm", theme.wide_width_mm, 10.0),
        ] {
            let least_mm = mm_per_pt * theme.font_size_pt;
            if width_mm < least_mm {
                let cause = format!(
                    "font_size_pt = {} is too large for {name} = {width_mm}",
                    theme.font_size_pt
                );
                return Err(Error::settings(cause).with_help(format!(
                    "set {name} to {least_mm} or more, or use a smaller font"
                )));
            }
        }
        Ok(theme)
    }
}
