//! Lengths of time in ISO 8601.

/// A duration of hours, minutes and seconds, such as `PT00H10M30S`.
pub(super) fn duration_s(duration: &str) -> Option<f64> {
    let mut rest = duration.strip_prefix("PT")?;
    let mut total_s = 0.0;
    for (letter, unit_s) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            total_s += unit_s
                * count
                    .parse::<f64>()
                    .ok()
                    .filter(|n| (0.0..1e6).contains(n))?;
            rest = after;
        }
    }
    rest.is_empty().then_some(total_s)
}
