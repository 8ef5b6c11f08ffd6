//! How long must I measure? The interval against further days, and the months that narrow it most.

use super::{Subject, by};
use crate::analysis::long_term::Outlook;
use crate::report::document::Section;
use crate::report::months::month_name;
use crate::report::plot::{Axis, Colour, Figure, Layer, Panel, Text, significant, text};

/// The lengths of further measuring that the text quotes.
const QUOTED_DAYS: [usize; 3] = [90, 360, 730];

pub(super) fn section(subject: &Subject) -> Section {
    let mut section = Section::new("How long must I measure?");
    let Some(outlook) = &subject.climate.outlook else {
        return section;
    };
    let after = (outlook.further_days.iter().zip(&outlook.half_width))
        .filter(|(days, _)| QUOTED_DAYS.contains(days))
        .map(|(&days, &half_width)| text!("{} after {} more days", plus_minus(half_width), days))
        .reduce(|all, one| all + ", " + one);
    let [first, second, third] = [0, 1, 2].map(|place| outlook.best_months[place]);
    section.paragraph(text!(
        "The long-term median {}{} is now known to {}. Measuring on without a break would make that {}. If only one more month can be measured, {} helps most ({}), and then {} and {}.",
        subject.measure.name,
        by(subject.climate.hours),
        plus_minus(outlook.half_width[0]),
        after.unwrap_or_default(),
        month_name(first),
        plus_minus(outlook.half_width_after_month[first as usize - 1]),
        month_name(second),
        month_name(third)
    ));
    section.figure(figure(subject, outlook));
    section
}

fn plus_minus(half_width: f64) -> Text {
    text!("±{}%", significant(100.0 * half_width, 2))
}

fn figure(subject: &Subject, outlook: &Outlook) -> Figure {
    let percent = |half_widths: &[f64]| half_widths.iter().map(|x| 100.0 * x).collect::<Vec<_>>();
    let y = || Axis::linear("95% interval (± %)").min(0.0);
    let now = || {
        Layer::horizontal_line(100.0 * outlook.half_width[0])
            .label("Now")
            .colour(Colour::Black)
    };
    let days = outlook.further_days.iter().map(|&days| days as f64);
    let last_day = outlook.further_days.last().map_or(1.0, |&days| days as f64);
    let onwards = Panel::new(
        Axis::linear("Further days measured").range(0.0, last_day),
        y(),
    )
    .layer(Layer::line(days, percent(&outlook.half_width)).series(0))
    .layer(now());
    let months = Axis::categories(
        "One further month measured",
        (1..=12).map(|month| &month_name(month)[..1]),
    );
    let one_month = Panel::new(months, y())
        .layer(Layer::bars(percent(&outlook.half_width_after_month)).series(0))
        .layer(now());
    let caption = text!(
        "The expected half-width of the interval of the long-term median {} from {}: after measuring every day from the end of the record (left), and after measuring one more calendar month (right). It assumes that the days to come scatter as those measured did.",
        subject.measure.name,
        subject.monitor.name()
    );
    Figure::new(subject.file_name("outlook"), caption)
        .wide()
        .columns(2)
        .share_y()
        .panels([onwards, one_month])
}
