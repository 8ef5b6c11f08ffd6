//! Bit error rates of uncoded modulation in Gaussian noise.

use statrs::function::erf::erfc;

/// How bits are carried, and detected. The signal-to-noise ratio γ is the mean electrical energy
/// of a symbol over the noise density, without turbulence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Modulation {
    /// On-off keying, directly detected with a threshold that follows the fades: ½ erfc(ρ√(γ/2)).
    Ook,
    /// Binary phase-shift keying, coherently detected: ½ erfc √(ργ).
    Bpsk,
    /// Gray-coded quadrature phase-shift keying, coherently detected: ½ erfc √(ργ/2).
    Qpsk,
}

impl Modulation {
    /// Every modulation.
    pub const ALL: &[Self] = &[Self::Ook, Self::Bpsk, Self::Qpsk];

    /// The usual abbreviation.
    pub fn label(self) -> &'static str {
        match self {
            Self::Ook => "OOK",
            Self::Bpsk => "BPSK",
            Self::Qpsk => "QPSK",
        }
    }

    /// The ratio in decibels, once the received optical power has changed by `gain_db`.
    #[cfg(feature = "pipeline")]
    pub(crate) fn snr_after_db(self, snr_db: f64, gain_db: f64) -> f64 {
        match self {
            Self::Ook => snr_db + 2.0 * gain_db,
            Self::Bpsk | Self::Qpsk => snr_db + gain_db,
        }
    }

    /// The rate at the ratio `snr` (not in decibels) while the relative optical power is `power`.
    ///
    /// ```
    /// use rytov::optics::link::Modulation;
    ///
    /// // The textbook 9.6 dB for one error in 10⁵.
    /// let rate = Modulation::Bpsk.bit_error_rate(10f64.powf(0.9588), 1.0);
    /// assert!((rate / 1e-5 - 1.0).abs() < 0.01);
    /// ```
    pub fn bit_error_rate(self, snr: f64, power: f64) -> f64 {
        let share = match self {
            // A photocurrent follows the optical power, so its energy follows the square.
            Self::Ook => 0.5 * power * power,
            Self::Bpsk => power,
            Self::Qpsk => 0.5 * power,
        };
        0.5 * erfc((share * snr).sqrt())
    }
}
