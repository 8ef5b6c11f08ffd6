//! Where the Sun, stars and satellites stand, seen from a site.

mod catalogue;
mod location;
pub mod satellite;
mod star;
mod sun;

pub use location::Location;
pub use star::Star;
pub use sun::{Daylight, SunPosition, SunTrack};
