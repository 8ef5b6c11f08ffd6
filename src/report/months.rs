//! The calendar months, in words and on an axis.

use super::plot::Axis;

/// 1 is January.
pub(crate) fn month_name(month: u32) -> &'static str {
    let month = u8::try_from(month)
        .ok()
        .and_then(|month| chrono::Month::try_from(month).ok());
    month.map_or("", |month| month.name())
}

/// `Jan` to `Dec`, or initials where a panel is narrow.
pub(crate) fn month_axis(letters: usize) -> Axis {
    Axis::categories("Month", (1..=12).map(|month| &month_name(month)[..letters]))
}
