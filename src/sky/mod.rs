//! Where the Sun, stars and satellites stand, seen from a site.

mod location;
pub mod satellite;
mod sun;

pub use location::Location;
pub use sun::{Daylight, SunPosition, SunTrack};
