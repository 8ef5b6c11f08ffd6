//! Numbers and missing values, as loggers and spreadsheets spell them.

/// The powers of ten that an `f64` holds exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

const MISSING: &[&str] = &[
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "n/d",
    "nd",
    "n.d.",
    "<na>",
    "nat",
    "null",
    "(null)",
    "nil",
    "none",
    "missing",
    "no data",
    "nodata",
    "undefined",
    "unknown",
    "indef",
    "masked",
    "\\n",
    "inf",
    "-inf",
    "+inf",
    "infinity",
    "-infinity",
    "∞",
    "-∞",
    "+∞",
    "+infinity",
];

const SPREADSHEET_ERRORS: &[&str] = &[
    "#N/A", "#NA", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#NV",
];

/// Reads `text` times 10^`power`: `Some(None)` if it is missing, and `None` if it is no number.
///
/// The point is moved before rounding, so 6.91 cm and 0.0691 m give the same bits.
#[inline(always)]
pub(super) fn parse(text: &str, power: i32) -> Option<Option<f64>> {
    match short_decimal(text.as_bytes(), power) {
        Some(value) => Some(Some(value)),
        None => parse_unusual(text, power),
    }
}

/// At most 15 digits around a decimal point or comma, which one exact operation converts.
#[inline(always)]
fn short_decimal(bytes: &[u8], power: i32) -> Option<f64> {
    let (negative, digits) = match bytes {
        [b'-', digits @ ..] => (true, digits),
        digits => (false, digits),
    };
    if digits.len() > 15 {
        return None;
    }
    let (mut mantissa, mut point) = (0i64, None);
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' | b',' if point.is_none() => point = Some(index),
            _ => return None,
        }
    }
    let exponent = power - point.map_or(0, |at| (digits.len() - at - 1) as i32);
    if digits.len() == usize::from(point.is_some()) || exponent.abs() > 22 {
        return None;
    }
    let value = shift(mantissa as f64, exponent);
    Some(if negative { -value } else { value })
}

#[inline]
pub(super) fn shift(value: f64, power: i32) -> f64 {
    match POWERS_OF_TEN.get(power.unsigned_abs() as usize) {
        Some(factor) if power < 0 => value / factor,
        Some(factor) => value * factor,
        None => value * 10f64.powi(power),
    }
}

fn parse_unusual(text: &str, power: i32) -> Option<Option<f64>> {
    let finite = |value: f64| value.is_finite().then_some(value);
    if power == 0
        && let Ok(value) = fast_float2::parse(text)
    {
        return Some(finite(value));
    }
    if is_missing(text) {
        return Some(None);
    }
    let plain = respell(text)?;
    let (digits, exponent) = plain.split_once('e').unwrap_or((&plain, "0"));
    let exponent = exponent.parse::<i32>().ok()?.checked_add(power)?;
    fast_float2::parse(format!("{digits}e{exponent}"))
        .ok()
        .map(finite)
}

/// Whether the text says in words or signs that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    text.chars().all(|sign| "-–—−?*/._# \u{a0}".contains(sign))
        || is_nan(text)
        || MISSING
            .iter()
            .chain(SPREADSHEET_ERRORS)
            .any(|word| word.eq_ignore_ascii_case(text))
}

/// What C libraries print for NaN and infinity: `-nan(ind)`, `NaNQ`, and on Windows `1.#QNAN`,
/// padded as in `-1.#IND00e+000` or rounded as in `1.#J`.
fn is_nan(text: &str) -> bool {
    match text.trim_start_matches(['-', '+']).as_bytes() {
        [b'1', b'.' | b',', b'#', rest @ ..] => rest.first().is_none_or(u8::is_ascii_alphabetic),
        [b'1', b'.' | b',', b'$'] => true,
        [b'q' | b's' | b'Q' | b'S', word @ ..] => word.eq_ignore_ascii_case(b"nan"),
        word => word.split_at_checked(3).is_some_and(|(nan, rest)| {
            nan.eq_ignore_ascii_case(b"nan")
                && matches!(rest, [] | [b'Q' | b'S'] | [b'(', .., b')'])
        }),
    }
}

/// Tells a row that begins with `#N/A` from a comment.
pub(super) fn starts_with_spreadsheet_error(line: &str) -> bool {
    SPREADSHEET_ERRORS.iter().any(|error| {
        line.strip_prefix(error)
            .is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
    })
}

/// The same number in ASCII, with a decimal point and no thousands marks.
fn respell(text: &str) -> Option<String> {
    let plain: String = text
        .trim()
        .chars()
        .map(|letter| match super::half_width(letter) {
            '\u{2212}' | '–' => '-',
            // Fortran writes 1.5D-14.
            'E' | 'D' | 'd' => 'e',
            '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’' => ' ',
            other => other,
        })
        .collect();
    let is_decimal_mark = |at: &usize| plain.matches(&plain[*at..=*at]).count() == 1;
    let (whole, fraction) = match plain.rfind(['.', ',']).filter(is_decimal_mark) {
        Some(at) => (&plain[..at], Some(&plain[at + 1..])),
        None => (plain.as_str(), None),
    };
    let groups: Vec<&str> = whole.split([' ', '.', ',']).collect();
    let leading = groups[0].trim_start_matches(['-', '+']);
    let grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    (groups.len() == 1 || grouped).then(|| match fraction {
        Some(fraction) => format!("{}.{fraction}", groups.concat()),
        None => groups.concat(),
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn spellings_of_one_number() {
        for text in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1\u{a0}234,5",
            "+1.2345D3",
            "１２３４.５",
        ] {
            assert_eq!(parse(text, 0), Some(Some(1234.5)), "{text}");
        }
        assert_eq!(parse("\u{2212}1,5E-14", 0), Some(Some(-1.5e-14)));
    }

    #[test]
    fn missing_values_differ_from_words() {
        for text in [
            "",
            "NaN",
            "n/a",
            "--",
            ".",
            "#DIV/0!",
            "inf",
            "NULL",
            "-nan(ind)",
            "1.#QNAN0",
            "-1.#IND00e+000",
            "1,#INF",
            "1.#J",
        ] {
            assert_eq!(parse(text, -2), Some(None), "{text}");
        }
        for text in [
            "about 3",
            "1.2.3",
            "0.06 0.07",
            "0 123",
            "12:30",
            "1e",
            "<0.1",
            "1,2,3",
        ] {
            assert_eq!(parse(text, 0), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The reference is the standard library's correctly rounded parser.
        #[test]
        fn scaling_rounds_once(digits in "-?[0-9]{1,9}\\.[0-9]{0,12}", power in -18..6) {
            let expected: f64 = format!("{digits}e{power}").parse().unwrap();
            prop_assert_eq!(parse(&digits, power), Some(Some(expected)));
            prop_assert_eq!(parse(&digits.replace('.', ","), power), Some(Some(expected)));
        }

        #[test]
        fn a_number_is_always_finite(text in "[-+0-9.,eEdD −１é]{0,24}", power in -18..6) {
            prop_assert!(parse(&text, power).flatten().is_none_or(f64::is_finite));
        }
    }
}
