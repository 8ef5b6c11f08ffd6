//! Figures, declared as data and drawn by one renderer.
//!
//! A [`Figure`] is a grid of [`Panel`]s, each with two [`Axis`] values and some [`Layer`]s.

mod axis;
mod figure;
mod layer;
mod number;
mod text;

pub(crate) use axis::Axis;
pub(crate) use figure::{Figure, Panel};
pub(crate) use layer::{Colour, Colours, Corner, Dash, HeatMap, Layer};
pub(crate) use number::{count, fixed, percent, short, significant};
pub(crate) use text::{Script, Text, text};
