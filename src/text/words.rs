//! Users' text and numbers as messages show them.

/// A user's text for a message: in quotes, shortened, and unable to drive a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let shown: String = printable(text).chars().take(MAX_CHARS).collect();
    format!(
        "\"{shown}{}\"",
        if text.chars().count() > MAX_CHARS {
            "…"
        } else {
            ""
        }
    )
}

/// The first few of `texts`, each [`quoted`].
pub(crate) fn quoted_list<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_SHOWN: usize = 24;
    let mut texts = texts.into_iter();
    let shown: Vec<String> = texts.by_ref().take(MAX_SHOWN).map(quoted).collect();
    match texts.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A number for a message, to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The text with a space for each control character.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The ASCII character for which East Asian keyboards type a full-width form.
pub(crate) fn half_width(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(letter as u32 - 0xFEE0).unwrap_or(letter),
        other => other,
    }
}
