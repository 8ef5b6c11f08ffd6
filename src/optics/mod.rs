//! Models of light crossing the turbulence: laser links, wave propagation and wavefront sensing.

pub mod link;
pub mod propagation;
pub mod shack_hartmann;
