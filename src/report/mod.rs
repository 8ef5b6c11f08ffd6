//! Figures, HTML and LaTeX. This module draws results and computes none.

pub(crate) mod document;
pub(crate) mod estimate;
pub(crate) mod link;
mod months;
pub(crate) mod plot;
pub(crate) mod site;
pub(crate) mod theory;
pub(crate) mod turbulence;
pub(crate) mod wave;

fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}
