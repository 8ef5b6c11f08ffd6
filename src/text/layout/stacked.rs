//! Headers that spread each name over two lines, as a Davis weather station's do.

use std::ops::Range;

use super::{Layout, Line, Score, lines, split_names};
use crate::text::Cell;
use crate::text::blocks::Block;
use crate::text::split::{Separator, trim};

/// The layout with the words of `upper` before its names, if those need them to make sense.
pub(super) fn joined(block: &Block, upper: &Line, layout: &Layout, score: Score) -> Option<Layout> {
    let lower = lines(block, layout.header).next()?;
    if upper.start.line + 1 != lower.start.line || layout.is_commented {
        return None;
    }
    let (above, below) = match layout.separator {
        Separator::Byte(_) => (
            split_names(upper.text, layout.separator),
            layout.names.clone(),
        ),
        Separator::Spaces => {
            let columns = columns_of_first_row(block, layout)?;
            let below = match words(lower.text).count() == columns.len() {
                true => words(lower.text).map(|(_, word)| word.into()).collect(),
                false => by_column(lower.text, &columns),
            };
            (by_column(upper.text, &columns), below)
        }
    };
    let is_value = |word: &String| Cell::Text(word).starts_with_digit();
    let filled = above.iter().filter(|word| !word.is_empty()).count();
    if filled < 2 || above.len() > below.len() || above.iter().any(is_value) {
        return None;
    }
    let name = |(index, below): (usize, &String)| {
        trim(&format!(
            "{} {below}",
            above.get(index).map_or("", String::as_str)
        ))
        .to_owned()
    };
    let names: Vec<String> = below.iter().enumerate().map(name).collect();
    // A line of titles over a good header would spoil the names that the header alone makes plain.
    let (plain, joined_score) = (unrepeated(&below), score(&names));
    let is_needed = joined_score > layout.score
        || (unrepeated(&names).len() > plain.len() && joined_score >= score(&plain));
    is_needed.then(|| Layout {
        names,
        score: joined_score,
        header: upper.start,
        is_stacked: true,
        ..layout.clone()
    })
}

/// The names that are blank or occur once.
fn unrepeated(names: &[String]) -> Vec<String> {
    let mut sorted: Vec<&String> = names.iter().collect();
    sorted.sort();
    let groups = sorted.chunk_by(|a, b| a == b && !a.is_empty());
    groups
        .filter(|group| group.len() == 1)
        .map(|group| group[0].clone())
        .collect()
}

/// Where each cell of the first row lies, in characters.
fn columns_of_first_row(block: &Block, layout: &Layout) -> Option<Vec<Range<usize>>> {
    let is_row = |line: &Line| Cell::Text(trim(line.text)).starts_with_digit();
    let row = lines(block, layout.body)
        .take(super::LINES_TO_FIRST_ROW)
        .find(is_row)?;
    let mut columns: Vec<Range<usize>> = Vec::new();
    for (place, word) in words(row.text) {
        match columns.last_mut() {
            Some(clock) if ["AM", "PM", "am", "pm"].contains(&word) => clock.end = place.end,
            _ => columns.push(place),
        }
    }
    Some(columns)
}

/// Gives each word to the first column that does not end before the word begins.
fn by_column(line: &str, columns: &[Range<usize>]) -> Vec<String> {
    let mut names = vec![String::new(); columns.len()];
    for (place, word) in words(line) {
        let column = columns.partition_point(|column| column.end <= place.start);
        let name = &mut names[column.min(columns.len() - 1)];
        name.extend((!name.is_empty()).then_some(' '));
        *name += word;
    }
    names
}

/// Each word of a line with its place, in characters.
fn words(line: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let mut next = 0;
    line.split([' ', '\t']).filter_map(move |word| {
        let place = next..next + word.chars().count();
        next = place.end + 1;
        (!word.is_empty()).then_some((place, word))
    })
}
