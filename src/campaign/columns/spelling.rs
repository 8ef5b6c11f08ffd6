//! Reduces a header to a key in which letter case, punctuation and symbols make no difference.

use crate::text::half_width;

/// `Zenith angle [°]` gives `zenithangledeg`, and `r₀ (cm)` gives `r0cm`.
pub(crate) fn key(header: &str) -> String {
    let mut key = String::with_capacity(header.len());
    let mut letters = header
        .chars()
        .map(half_width)
        .flat_map(char::to_lowercase)
        .peekable();
    while let Some(letter) = letters.next() {
        let spelled = match letter {
            'θ' | 'ϑ' => "theta",
            'τ' => "tau",
            'σ' => "sigma",
            'ε' => "epsilon",
            'ζ' => "zeta",
            'µ' | 'μ' => "u",
            '°' | 'º' | '˚' => "deg",
            '℃' => "degc",
            '℉' => "degf",
            '"' | '″' | '”' => "arcsec",
            '\'' | '’' if letters.next_if_eq(&letter).is_some() => "arcsec",
            '\'' | '’' | '′' => "arcmin",
            '%' => "percent",
            '±' => "error",
            '₀' | '⁰' => "0",
            '¹' => "1",
            '²' => "2",
            '³' => "3",
            'ₙ' => "n",
            'ᵢ' => "i",
            'ᵣ' => "r",
            // A point is kept only inside a height, such as 0.5 km.
            '.' | ','
                if key.ends_with(|last: char| last.is_ascii_digit())
                    && letters.peek().is_some_and(char::is_ascii_digit) =>
            {
                "."
            }
            _ if letter.is_alphanumeric() => {
                key.push(letter);
                continue;
            }
            _ => "",
        };
        key.push_str(spelled);
    }
    key
}

/// The header before its first bracket, and the text in its last brackets.
pub(super) fn split_brackets(header: &str) -> (&str, Option<&str>) {
    let stem = header
        .split(['(', '[', '（', '［'])
        .next()
        .unwrap_or(header);
    let inside = |open, close| {
        header
            .trim_end()
            .strip_suffix(close)?
            .split_once(open)
            .map(|(_, unit)| unit)
    };
    (
        stem,
        inside('[', ']')
            .or_else(|| inside('(', ')'))
            .or_else(|| inside('（', '）')),
    )
}
