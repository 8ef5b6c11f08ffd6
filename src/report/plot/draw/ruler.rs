//! One drawn axis: its ticks, their labels and its title.

use super::calendar;
use super::canvas::{Anchor, Canvas, Lettering};
use super::clip::Point;
use super::font::Font;
use super::scale::Scale;
use super::style::AXIS;
use super::ticks::{self, Spacing, Ticks};
use crate::report::plot::axis::AxisKind;
use crate::report::plot::number::power_of_ten;
use crate::report::plot::{Axis, Text};

const TICK_PT: f64 = 3.0;
const GAP_PT: f64 = 2.0;
/// The longest that a category's name may be, in ems, before it is cut short.
const LONGEST_NAME_EM: f64 = 12.0;
const SLANT_DEG: i32 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    Bottom,
    Left,
    Right,
    Top,
}

#[derive(Clone, Debug)]
pub(super) struct Ruler {
    pub scale: Scale,
    pub ticks: Ticks,
    edge: Edge,
    font: Font,
    title: Vec<Text>,
    labelled: bool,
    /// The room of one category, if the ticks are categories.
    slot_pt: Option<f64>,
    slanted: bool,
}

impl Ruler {
    pub fn new(axis: &Axis, scale: Scale, edge: Edge, font: Font) -> Self {
        let horizontal = matches!(edge, Edge::Bottom | Edge::Top);
        let spacing = Spacing {
            font: label_font(font),
            horizontal,
        };
        let mut title = axis.label.clone();
        let (mut slot_pt, mut slanted) = (None, false);
        let ticks = match (&axis.ticks, &axis.kind) {
            (Some(given), _) if edge == Edge::Top => Ticks {
                major: spacing.thinned(&scale, given.clone()),
                ..Ticks::default()
            },
            (Some(given), _) => spacing.evenly_thinned(&scale, given.clone()),
            (None, AxisKind::Linear) => ticks::linear(&scale, spacing),
            (None, AxisKind::Log) => ticks::logarithmic(&scale, spacing),
            (None, AxisKind::Time) => {
                let (ticks, label) = calendar::ticks(&scale, spacing);
                title = label.into();
                ticks
            }
            (None, AxisKind::Categories(names)) => {
                let slot = scale.length() / names.len().max(1) as f64;
                slot_pt = Some(slot);
                let longest_word = names
                    .iter()
                    .map(|name| longest_word_pt(name, spacing.font))
                    .fold(0.0, f64::max);
                let needs_three_lines = names
                    .iter()
                    .any(|name| spacing.font.wrap(name, slot - GAP_PT, 3).len() > 2);
                // Short names, such as hours, lose little by being thinned. Longer ones are slanted.
                let short = spacing.font.widest(names) < 1.5 * font.size;
                slanted =
                    horizontal && !short && (longest_word > slot - GAP_PT || needs_three_lines);
                let shortened = |name: &Text| {
                    spacing
                        .font
                        .wrap(name, LONGEST_NAME_EM * font.size, 1)
                        .pop()
                        .unwrap_or_default()
                };
                let labels = (0..)
                    .map(f64::from)
                    .zip(names.iter().map(shortened))
                    .collect();
                if horizontal && !short && !slanted {
                    Ticks {
                        major: labels,
                        ..Ticks::default()
                    }
                } else {
                    let font = spacing.font.scaled(if slanted { 1.4 } else { 1.0 });
                    Spacing {
                        font,
                        horizontal: horizontal && short,
                    }
                    .evenly_thinned(&scale, labels)
                }
            }
        };
        if ticks.exponent != 0 {
            title = title.with_factor(power_of_ten(ticks.exponent));
        }
        let title = font.wrap(&title, scale.length() + 1.5 * font.size, 3);
        Self {
            scale,
            ticks,
            edge,
            font,
            title,
            labelled: true,
            slot_pt,
            slanted,
        }
    }

    /// Only the tick marks, for an axis that a neighbour labels.
    pub fn unlabelled(self) -> Self {
        Self {
            labelled: false,
            title: Vec::new(),
            ..self
        }
    }

    /// With neither ticks nor labels, for a panel that has no data.
    pub fn blank(self) -> Self {
        Self {
            ticks: Ticks::default(),
            ..self
        }
    }

    pub fn has_categories(&self) -> bool {
        self.slot_pt.is_some()
    }

    /// How far it reaches out from the panel.
    pub fn depth(&self) -> f64 {
        self.label_depth()
            + self.title.len() as f64 * self.font.line_height()
            + if self.title.is_empty() { 0.0 } else { GAP_PT }
    }

    /// The least and greatest place that a label of a horizontal ruler covers.
    pub fn reach(&self) -> (f64, f64) {
        let font = label_font(self.font);
        let ends = self
            .ticks
            .major
            .iter()
            .filter(|_| self.labelled)
            .map(|(value, label)| {
                let (at, width) = (self.scale.at(*value), font.widest(&self.label_lines(label)));
                if self.slanted {
                    (at - width * f64::from(SLANT_DEG).to_radians().cos(), at)
                } else {
                    (at - width / 2.0, at + width / 2.0)
                }
            });
        ends.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| {
            (all.0.min(one.0), all.1.max(one.1))
        })
    }

    fn is_horizontal(&self) -> bool {
        matches!(self.edge, Edge::Bottom | Edge::Top)
    }

    fn label_lines(&self, label: &Text) -> Vec<Text> {
        match self.slot_pt {
            Some(slot) if self.is_horizontal() && !self.slanted => {
                label_font(self.font).wrap(label, (slot - GAP_PT).max(1.5 * self.font.size), 2)
            }
            _ => vec![label.clone()],
        }
    }

    pub fn label_depth(&self) -> f64 {
        if !self.labelled {
            return TICK_PT;
        }
        let font = label_font(self.font);
        let labels = || self.ticks.major.iter().map(|tick| &tick.1);
        let depth = if self.slanted {
            font.widest(labels()) * f64::from(SLANT_DEG).to_radians().sin() + font.size
        } else if self.is_horizontal() {
            let lines = labels()
                .map(|label| self.label_lines(label).len())
                .max()
                .unwrap_or(0);
            (lines + usize::from(!self.ticks.context.is_empty())) as f64 * font.line_height()
                - GAP_PT / 2.0
        } else {
            font.widest(labels())
        };
        TICK_PT + GAP_PT + depth
    }

    /// Draws along the panel edge that lies at `base`, with the title `title_depth` out from it.
    pub fn draw(&self, canvas: &mut Canvas, base: f64, title_depth: f64) {
        let place = |along: f64, out: f64| -> Point {
            match self.edge {
                Edge::Bottom => (along, base + out),
                Edge::Top => (along, base - out),
                Edge::Left => (base - out, along),
                Edge::Right => (base + out, along),
            }
        };
        let major = self.ticks.major.iter().map(|tick| (tick.0, TICK_PT));
        let marks = major.chain(
            self.ticks
                .minor
                .iter()
                .map(|&value| (value, 0.55 * TICK_PT)),
        );
        canvas.segments(
            marks.map(|(value, length)| {
                (
                    place(self.scale.at(value), 0.0),
                    place(self.scale.at(value), length),
                )
            }),
            AXIS,
        );
        if !self.labelled {
            return;
        }

        let font = label_font(self.font);
        let row =
            |line: usize| TICK_PT + GAP_PT + font.size / 2.0 + line as f64 * font.line_height();
        let centred = Lettering::new(font, Anchor::Middle);
        for (value, label) in &self.ticks.major {
            let at = self.scale.at(*value);
            match self.edge {
                Edge::Left => canvas.text(
                    label,
                    place(at, TICK_PT + GAP_PT),
                    Lettering::new(font, Anchor::End),
                ),
                Edge::Right => canvas.text(
                    label,
                    place(at, TICK_PT + GAP_PT),
                    Lettering::new(font, Anchor::Start),
                ),
                _ if self.slanted => {
                    canvas.text(
                        label,
                        place(at, row(0) - 1.0),
                        Lettering {
                            angle_deg: SLANT_DEG,
                            ..Lettering::new(font, Anchor::End)
                        },
                    );
                }
                _ => {
                    for (line, text) in self.label_lines(label).iter().enumerate() {
                        canvas.text(text, place(at, row(line)), centred);
                    }
                }
            }
        }
        let (start, end) = (
            self.scale.at(self.scale.min()),
            self.scale.at(self.scale.max()),
        );
        for (value, label) in &self.ticks.context {
            let inset = (font.width(label) / 2.0 - GAP_PT).min((end - start) / 2.0);
            canvas.text(
                label,
                place(
                    self.scale
                        .at(*value)
                        .min(end - inset)
                        .max(start + inset - 2.0 * font.size),
                    row(1),
                ),
                centred,
            );
        }

        let angle_deg = if self.is_horizontal() { 0 } else { 90 };
        for (line, text) in self.title.iter().enumerate() {
            let outward = if matches!(self.edge, Edge::Left | Edge::Top) {
                self.title.len() - 1 - line
            } else {
                line
            };
            let out = title_depth + GAP_PT + (outward as f64 + 0.5) * self.font.line_height();
            canvas.text(
                text,
                place(start.midpoint(end), out),
                Lettering {
                    angle_deg,
                    ..Lettering::new(self.font, Anchor::Middle)
                },
            );
        }
    }
}

pub(super) fn label_font(font: Font) -> Font {
    font.scaled(0.92)
}

fn longest_word_pt(name: &Text, font: Font) -> f64 {
    name.to_string()
        .split(' ')
        .map(|word| font.width(&Text::plain(word)))
        .fold(0.0, f64::max)
}
