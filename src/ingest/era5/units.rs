//! Units as ECMWF, the CF conventions and Open-Meteo spell them.

use super::variable::GRAVITY_M_S2;

/// A linear change of unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Conversion {
    pub scale: f64,
    pub offset: f64,
}

impl Conversion {
    pub const NONE: Self = Self::times(1.0);

    pub const fn times(scale: f64) -> Self {
        Self { scale, offset: 0.0 }
    }

    pub fn apply(self, value: f64) -> f64 {
        value * self.scale + self.offset
    }
}

/// Words and their symbols. A word comes before any that it contains.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("percent", "%"), ("per", "/"), ("²", "2"), ("¹", "1"), ("⁻", "-"), ("−", "-"),
    ("degrees", ""), ("degree", ""), ("deg", ""), ("kelvins", "k"), ("kelvin", "k"),
    ("celsius", "c"), ("fahrenheit", "f"), ("kilo", "k"), ("hecto", "h"), ("milli", "m"),
    ("pascals", "pa"), ("pascal", "pa"), ("bars", "bar"), ("metres", "m"), ("meters", "m"),
    ("metre", "m"), ("meter", "m"), ("seconds", "s"), ("second", "s"), ("sec", "s"),
    ("hour", "h"), ("hr", "h"), ("knots", "kn"), ("knot", "kn"),
];

/// From `unit` to `wanted`, which is ERA5's own and is assumed when none is given.
pub(super) fn conversion(unit: &str, wanted: &str) -> Option<Conversion> {
    let is_kept = |c: &char| c.is_alphanumeric() || "%/-⁻−".contains(*c);
    let bare = |unit: &str| String::from_iter(unit.to_lowercase().chars().filter(is_kept));
    if bare(unit).is_empty() {
        return Some(Conversion::NONE);
    }
    let symbols = (SYMBOLS.iter()).fold(bare(unit), |unit, (word, symbol)| {
        unit.replace(word, symbol)
    });
    let offset = |scale, offset| Conversion { scale, offset };
    Some(match (wanted, symbols.as_str()) {
        ("K", "k") => Conversion::NONE,
        ("K", "c") => offset(1.0, 273.15),
        ("K", "f") => offset(5.0 / 9.0, 459.67 * 5.0 / 9.0),
        ("m/s", "ms-1" | "m/s" | "ms") => Conversion::NONE,
        ("m/s", "km/h" | "kmh" | "kmh-1") => Conversion::times(1.0 / 3.6),
        ("m/s", "mph" | "mp/h") => Conversion::times(0.447_04),
        ("m/s", "kn" | "kt" | "kts") => Conversion::times(1852.0 / 3600.0),
        ("Pa", "pa") => Conversion::NONE,
        // The ARCO copy writes "Hectopascal(hPa)".
        ("Pa", "hpa" | "hpahpa" | "mb" | "mbar") => Conversion::times(100.0),
        ("Pa", "kpa") => Conversion::times(1000.0),
        ("m2/s2", "m2s-2" | "m2/s2" | "jkg-1" | "j/kg") => Conversion::NONE,
        ("m2/s2", "m" | "gpm") => Conversion::times(GRAVITY_M_S2),
        ("(0 to 1)", "0-1" | "0to1" | "1" | "fraction" | "dimensionless" | "none") => {
            Conversion::NONE
        }
        ("(0 to 1)", "%" | "0-100") => Conversion::times(0.01),
        ("(0 to 1)", "okta" | "oktas") => Conversion::times(0.125),
        ("degrees", "" | "true") => Conversion::NONE,
        _ => return None,
    })
}
