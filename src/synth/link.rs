//! The link sections of the example campaigns.

use std::path::Path;

use crate::error::Result;

/// Appended to the London campaign file.
pub(super) const LONDON_SECTIONS: &str = r#"
[[profile_fit]]
name = "london"
instrument = "shimm"

# A downlink from a satellite overhead, through each record (thesis tables 5.1 and 5.2).
[[link]]
name = "overhead"
correction = ["none", "tip-tilt", "full"]
wavelength_nm = 1550
satellite_altitude_km = 1000
aperture_m = 0.4
obscuration_m = 0.08
pitch_m = 0.05
draws = 1000

[link.atmosphere]
profile_fit = "london"
records = "every"
"#;

/// Appended to the Barcelona campaign file.
pub(super) const BARCELONA_SECTIONS: &str = r#"
# A downlink from a geostationary satellite due south, through each measured profile.
[[link]]
name = "geo-downlink"
correction = ["none", "tip-tilt", "full"]
wavelength_nm = 1550
satellite_longitude_deg = 2.1
aperture_m = 0.3
pitch_m = 0.06
fade_threshold_db = -6
draws = 500

[link.atmosphere]
instrument = "turbo1"
records = "every"
outer_scale_m = 25
"#;

/// These hold the thesis's printed conditions, and nothing generated.
const EXAMPLES: [(&str, &str); 2] = [
    (
        "london-pass",
        include_str!("../../data/london-pass/campaign.toml"),
    ),
    (
        "barcelona-geo",
        include_str!("../../data/barcelona-geo/campaign.toml"),
    ),
];

/// Writes the examples that have only links, each in its own folder under `root`.
pub(super) fn write(root: &Path) -> Result<()> {
    EXAMPLES
        .iter()
        .try_for_each(|(name, text)| super::write(&root.join(name).join("campaign.toml"), text))
}
