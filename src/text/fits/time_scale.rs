//! The time scales that a FITS header names in `TIMESYS`.

use crate::error::{Error, Result};
use crate::numeric::time::{DAY_US, SECOND_US};
use crate::text::quoted;
use crate::text::time::days;

/// TAI was 10 s ahead of UTC in 1972, and gained a second on the first of each of these months
/// (the IANA time zone database's `leapseconds`).
const LEAPS: [(u32, u32); 27] = [
    (1972, 7),
    (1973, 1),
    (1974, 1),
    (1975, 1),
    (1976, 1),
    (1977, 1),
    (1978, 1),
    (1979, 1),
    (1980, 1),
    (1981, 7),
    (1982, 7),
    (1983, 7),
    (1985, 7),
    (1988, 1),
    (1990, 1),
    (1991, 1),
    (1992, 7),
    (1993, 7),
    (1994, 7),
    (1996, 1),
    (1997, 7),
    (1999, 1),
    (2006, 1),
    (2009, 1),
    (2012, 7),
    (2015, 7),
    (2017, 1),
];
const TAI_LEAD_IN_1972_S: i64 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeScale {
    /// UTC, or UT1, which stays within a second of it.
    Utc,
    /// A scale without leap seconds, this far ahead of TAI.
    Atomic { lead_us: i64 },
    /// A clock whose zone the file does not give.
    Local,
}

impl TimeScale {
    pub(crate) fn parse(timesys: &str) -> Result<Self> {
        // A realisation may follow in brackets, as in TT(TAI).
        let name = timesys.split('(').next().unwrap_or(timesys);
        let atomic = |lead_us| Ok(Self::Atomic { lead_us });
        match name.trim().to_uppercase().as_str() {
            "UTC" | "UT" | "UT1" | "GMT" => Ok(Self::Utc),
            "TAI" | "IAT" => atomic(0),
            // TDB stays within 2 ms of TT.
            "TT" | "TDT" | "ET" | "TDB" => atomic(32_184_000),
            "GPS" => atomic(-19 * SECOND_US),
            "LOCAL" => Ok(Self::Local),
            _ => Err(Error::data(format!(
                "the header's TIMESYS, {}, is not a known time scale",
                quoted(timesys)
            ))
            .with_help("the scales that are read are UTC, UT1, TAI, TT, TDB, GPS and LOCAL")),
        }
    }

    /// How far a clock on this scale is ahead of UTC when it reads `clock_us`.
    pub(crate) fn lead_us(self, clock_us: i64) -> i64 {
        let Self::Atomic { lead_us } = self else {
            return 0;
        };
        let mut lead_us = lead_us + TAI_LEAD_IN_1972_S * SECOND_US;
        for (year, month) in LEAPS {
            let leap_us = days(year, month, 1).unwrap_or(0) * DAY_US;
            if clock_us >= leap_us + lead_us + SECOND_US {
                lead_us += SECOND_US;
            }
        }
        lead_us
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The leads over UTC are those of astropy.time.
    #[test]
    fn each_scale_has_its_lead() {
        let lead_s = |scale: &str, year| {
            let clock_us = days(year, 6, 1).unwrap() * DAY_US;
            TimeScale::parse(scale).unwrap().lead_us(clock_us) as f64 / 1e6
        };
        assert_eq!(lead_s("UTC", 2023), 0.0);
        assert_eq!(lead_s("TAI", 2023), 37.0);
        assert_eq!(lead_s("TAI", 2010), 34.0);
        assert_eq!(lead_s("tt(tai)", 2023), 69.184);
        assert!(TimeScale::parse("TCB").is_err());
    }
}
