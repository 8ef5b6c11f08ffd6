//! Wave optics, and the reduction of raw Shack-Hartmann data.

mod centroids;
mod frames;
mod propagate;
