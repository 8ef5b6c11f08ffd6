//! Numbers as they are printed in labels, tables and sentences.

use super::{Text, text};

/// `value` to `digits` significant digits, as `1.23 × 10⁻¹⁴` when it is very large or small.
/// Digits before the decimal point are never rounded away. What is not finite becomes a dash.
pub(crate) fn significant(value: f64, digits: usize) -> Text {
    if !value.is_finite() || value == 0.0 {
        return fixed(value, 0);
    }
    let digits = digits.max(1);
    let (mantissa, exponent) = scientific(value, digits);
    if (-4..6).contains(&exponent) {
        fixed(value, (digits as i32 - 1 - exponent).max(0) as usize)
    } else {
        text!(
            "{}\u{a0}×\u{a0}{}",
            minus(&mantissa),
            power_of_ten(exponent)
        )
    }
}

/// `value` with `decimals` digits after the point and a true minus sign.
pub(crate) fn fixed(value: f64, decimals: usize) -> Text {
    if !value.is_finite() {
        return "–".into();
    }
    let printed = format!("{value:.decimals$}");
    let rounds_to_zero = printed.bytes().all(|byte| !(b'1'..=b'9').contains(&byte));
    minus(if rounds_to_zero {
        printed.trim_start_matches('-')
    } else {
        &printed
    })
    .into()
}

/// `value` to at most four significant digits with no trailing zeros, for settings such as 0.25.
pub(crate) fn short(value: f64) -> Text {
    let rounded = |digits: usize| format!("{value:.*e}", digits - 1);
    let same = |digits: &usize| rounded(*digits).parse::<f64>().ok() == rounded(4).parse().ok();
    significant(value, (1..4).find(same).unwrap_or(4))
}

/// A share between 0 and 1 as `12.3%`.
pub(crate) fn percent(share: f64) -> Text {
    if share.is_finite() {
        fixed(100.0 * share, 1) + "%"
    } else {
        "–".into()
    }
}

/// A whole number with its thousands set apart.
pub(crate) fn count(number: u64) -> Text {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped.into()
}

/// `1 record` or `1,234 records`.
pub(crate) fn counted(number: usize, noun: &'static str) -> Text {
    text!(
        "{}\u{a0}{}{}",
        count(number as u64),
        noun,
        if number == 1 { "" } else { "s" }
    )
}

pub(super) fn power_of_ten(exponent: i32) -> Text {
    text!("10^{{}}", minus(&exponent.to_string()))
}

/// The mantissa and the exponent after rounding, so that 9.996 counts as 10.0.
pub(super) fn scientific(value: f64, digits: usize) -> (String, i32) {
    let printed = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = printed.split_once('e').unwrap_or((&printed, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

fn minus(printed: &str) -> String {
    printed.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_next_decade() {
        assert_eq!(significant(9.996, 3).to_string(), "10.0");
        assert_eq!(
            significant(-1.7e-14, 2).to_string(),
            "−1.7\u{a0}×\u{a0}10^−14"
        );
        assert_eq!(significant(12345.6, 3).to_string(), "12346");
        assert_eq!(fixed(-0.004, 2).to_string(), "0.00");
        assert_eq!(short(0.25).to_string(), "0.25");
        assert_eq!(short(1550.0).to_string(), "1550");
        assert_eq!(count(10_000_000).to_string(), "10,000,000");
        assert_eq!(significant(f64::NAN, 3).to_string(), "–");
    }
}
