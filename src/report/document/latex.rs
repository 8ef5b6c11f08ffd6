//! Tables and headline numbers as LaTeX.

use std::collections::BTreeMap;

use super::{Cell, Table};
use crate::report::plot::{Script, Text};
use crate::store::file_stem;

/// Signs that pdfLaTeX can set only as mathematics.
#[rustfmt::skip]
const SYMBOLS: &[(char, &str)] = &[
    ('α', r"\alpha "), ('β', r"\beta "), ('γ', r"\gamma "), ('δ', r"\delta "), ('ε', r"\epsilon "),
    ('ζ', r"\zeta "), ('η', r"\eta "), ('θ', r"\theta "), ('κ', r"\kappa "), ('λ', r"\lambda "),
    ('μ', r"\mu "), ('µ', r"\mu "), ('ν', r"\nu "), ('π', r"\pi "), ('ρ', r"\rho "), ('σ', r"\sigma "),
    ('τ', r"\tau "), ('φ', r"\phi "), ('χ', r"\chi "), ('ψ', r"\psi "), ('ω', r"\omega "),
    ('Δ', r"\Delta "), ('Σ', r"\Sigma "), ('Φ', r"\Phi "), ('Ω', r"\Omega "), ('∫', r"\int "),
    ('−', "-"), ('×', r"{\times}"), ('±', r"{\pm}"), ('≤', r"{\leq}"), ('≥', r"{\geq}"),
    ('≈', r"{\approx}"), ('∞', r"\infty "), ('→', r"{\rightarrow}"), ('√', r"\surd "), ('·', r"{\cdot}"),
    ('°', r"{}^{\circ}"), ('″', "{}''"), ('′', "{}'"), ('²', "{}^{2}"), ('₀', "{}_{0}"),
    ('<', "{<}"), ('>', "{>}"), ('|', "|"), ('\\', r"\backslash "), ('~', r"{\sim}"), ('^', r"\hat{\ }"),
];

/// More rows than this do not fit on a page.
const MOST_ROWS_IN_FLOAT: usize = 40;

/// The table as a float that shrinks to the width of the text if it must, or one that runs over pages.
pub(super) fn table(table: &Table, synthetic: bool) -> String {
    let line = |cells: Vec<Option<&Text>>| {
        let cells: Vec<String> = cells
            .into_iter()
            .map(|cell| cell.map(latex).unwrap_or_default())
            .collect();
        format!("  {} \\\\\n", cells.join(" & "))
    };
    let columns: String = table
        .numeric_columns()
        .iter()
        .map(|numeric| if *numeric { 'r' } else { 'l' })
        .collect();
    let head = format!(
        "\\toprule\n{}\\midrule\n",
        line(table.headers.iter().map(Some).collect())
    );
    let body = table.shown_rows().into_iter().map(line).collect::<String>() + "\\bottomrule\n";
    let mark = if synthetic { " Synthetic data." } else { "" };
    let caption = format!(
        "\\caption{{{}{mark}}}\\label{{tab:{}}}",
        latex(&table.caption),
        file_stem(&table.name)
    );
    if table.rows.len() > MOST_ROWS_IN_FLOAT {
        return format!(
            "% Needs \\usepackage{{booktabs,longtable}}.\n{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n\\begin{{longtable}}{{{columns}}}\n\
             {caption} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\end{{longtable}}}}\n"
        );
    }
    format!(
        "% Needs \\usepackage{{booktabs,graphicx}}.\n\\begin{{table}}\n\\centering\n{caption}\n\\smallskip\\small\n\
         \\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\
         \\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}}}\n\\end{{table}}\n"
    )
}

/// Defines `\rytov{KEY}`, which prints a headline number and stops with an error at an unknown key.
pub(super) fn macros(headlines: &[(&str, &Cell)], synthetic: bool) -> String {
    let mut file = String::from(if synthetic { "% Synthetic data.\n" } else { "" });
    file += r"% \input this file in the preamble. Then \rytov{KEY} prints a number, in text or in mathematics.
\providecommand{\rytov}[1]{\ifcsname rytov:\detokenize{#1}\endcsname\csname rytov:\detokenize{#1}\endcsname
  \else\PackageError{rytov}{No number is called \detokenize{#1}}{See macros.tex for the keys.}\fi}
\providecommand{\rytovdefine}[2]{\expandafter\def\csname rytov:\detokenize{#1}\endcsname{#2}}
";
    let safe = |key: &str| key.split('/').map(file_stem).collect::<Vec<_>>().join("/");
    for (key, value) in headlines
        .iter()
        .map(|(key, value)| (safe(key), value))
        .collect::<BTreeMap<_, _>>()
    {
        file += &format!("\\rytovdefine{{{key}}}{{{}}}\n", latex(&value.shown));
    }
    file
}

fn latex(text: &Text) -> String {
    let (mut source, mut mathematics) = (String::new(), String::new());
    let close = |source: &mut String, mathematics: &mut String| {
        if !mathematics.is_empty() {
            *source += &format!("\\ensuremath{{{}}}", std::mem::take(mathematics).trim_end());
        }
    };
    for spans in text.spans().chunk_by(|a, b| a.script == b.script) {
        let letters = spans
            .iter()
            .flat_map(|span| span.text.chars().map(|letter| (letter, span.italic)));
        if spans[0].script != Script::Base {
            let script: String = letters
                .map(|(letter, italic)| in_mathematics(letter, italic))
                .collect();
            let sign = if spans[0].script == Script::Sub {
                '_'
            } else {
                '^'
            };
            mathematics += &format!("{sign}{{{}}}", script.replace(r"}\mathrm{", "").trim_end());
            continue;
        }
        for (letter, italic) in letters {
            if italic || symbol(letter).is_some() {
                mathematics += &in_mathematics(letter, italic);
            } else {
                close(&mut source, &mut mathematics);
                source += &in_text(letter);
            }
        }
    }
    close(&mut source, &mut mathematics);
    source
}

fn symbol(letter: char) -> Option<&'static str> {
    SYMBOLS
        .iter()
        .find(|(sign, _)| *sign == letter)
        .map(|(_, source)| *source)
}

fn in_mathematics(letter: char, italic: bool) -> String {
    match symbol(letter) {
        Some(source) => source.to_owned(),
        None if letter.is_ascii_alphabetic() && !italic => format!("\\mathrm{{{letter}}}"),
        None if letter.is_ascii_alphanumeric() || "/.,+()".contains(letter) => letter.to_string(),
        None => format!("\\mbox{{{}}}", in_text(letter)),
    }
}

fn in_text(letter: char) -> String {
    match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        // After `\\` these would be read as its argument.
        '[' | '*' => format!("{{{letter}}}"),
        '\u{a0}' => "~".into(),
        '–' => "--".into(),
        _ => letter.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn symbols_are_set_as_mathematics() {
        assert_eq!(
            latex(&"*σ*_{R}^{2} at 30°".into()),
            r"\ensuremath{\sigma _{\mathrm{R}}^{2}} at 30\ensuremath{{}^{\circ}}"
        );
        assert_eq!(latex(&Text::plain("50% r_0")), r"50\% r\_0");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]
        #[test]
        fn no_special_sign_of_a_name_is_left_bare(name in r"[a#$%&_{}\\~^ ]{0,12}") {
            let mut source = latex(&Text::plain(name));
            for escape in [r"\backslash", r"\hat{\ }", r"\sim", r"\ensuremath", r"\#", r"\$", r"\%", r"\&", r"\_", r"\{", r"\}"] {
                source = source.replace(escape, "");
            }
            let bare = source.contains(['#', '$', '%', '&', '_', '\\', '~', '^']);
            prop_assert!(!bare);
            prop_assert_eq!(source.matches('{').count(), source.matches('}').count());
        }
    }
}
