//! Atmospheric optical turbulence, from archived measurements to results.
