//! Simulations of wave propagation: the thesis's scenes, and light through a user's own layers.

pub(crate) mod effects;
pub(crate) mod image;
pub(crate) mod scenes;
pub(crate) mod trial;
