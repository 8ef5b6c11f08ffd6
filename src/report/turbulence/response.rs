//! How an instrument's scintillation index was standardised, and what that rests on.

use crate::analysis::records::Standardised;
use crate::analysis::response::WindCounts;
use crate::physics::{Response, Wavelength};
use crate::report::document::Section;
use crate::report::plot::{Text, count, counted, short, text};

/// `a 4.7 cm sub-aperture, from 400 to 1000 nm, in frames of 2 ms`.
pub(crate) fn described(response: &Response) -> Text {
    let [low_nm, high_nm] = response.band().ends().map(Wavelength::nm);
    let colour = if response.band().is_one_colour() {
        text!("at {} nm", short(low_nm))
    } else {
        text!(
            "from {} to {} nm with dispersion",
            short(low_nm),
            short(high_nm)
        )
    };
    let frames = match response.exposure_s() {
        0.0 => Text::from("in an instant"),
        exposure_s => text!("in frames of {} ms", short(1e3 * exposure_s)),
    };
    text!(
        "a {} cm sub-aperture, {}, {}",
        short(100.0 * response.subaperture_m()),
        colour,
        frames
    )
}

/// `ERA5's for 12 rows and Bufton's for 1 row`, or `None` if every count is 0.
fn shared<const N: usize>(counts: [(&'static str, usize); N]) -> Option<Text> {
    let used = counts.into_iter().filter(|(_, rows)| *rows > 0);
    used.map(|(source, rows)| text!("{} for {}", source, counted(rows, "row")))
        .reduce(|all, next| all + " and " + next)
}

/// A sentence on where the winds came from, or nothing if they played no part.
pub(crate) fn winds(counts: WindCounts) -> Text {
    let WindCounts { row, era5, bufton } = counts;
    let sources = shared([
        ("the row's own", row),
        ("ERA5's", era5),
        ("Bufton's model", bufton),
    ]);
    sources.map_or_else(Text::default, |sources| {
        text!(" The winds are {}.", sources)
    })
}

pub(super) fn explain(section: &mut Section, table: &Standardised) {
    let Some((sensor, counts)) = table.sensor.zip(table.response_counts) else {
        section.paragraph(
            "The index is scaled by the law for a point, at one colour and in an instant. Through a \
             sub-aperture that law overstates an index from a low star or a longer wavelength.",
        );
        return;
    };
    let shapes = shared([
        ("the row's own", counts.own_profile),
        ("Hufnagel-Valley 5/7", counts.model_profile),
    ]);
    section.paragraph(text!(
        "The index was measured through {}. It is standardised to what that sub-aperture would see \
         at zenith, at {} nm alone and in an instant. The profile's shape is {}.{}",
        described(&sensor.response),
        short(table.wavelength.nm()),
        shapes.unwrap_or_default(),
        winds(counts.winds)
    ));
    if !sensor.is_slant {
        section.paragraph(
            "The log's values are taken as measured at zenith and at its stated wavelength. If the \
             instrument scaled them there itself, set measured_at_nm.",
        );
    }
    if counts.beyond_weak > 0 {
        section.warning(text!(
            "in {} of {} the measured index is above 0.3. The scaling is weak theory, which leaves \
             out focusing and saturation.",
            count(counts.beyond_weak as u64),
            counted(counts.own_profile + counts.model_profile, "row")
        ));
    }
}
