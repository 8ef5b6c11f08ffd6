//! GRIB's parameter numbers, from ECMWF's tables 128 and 228 and WMO code table 4.2.

use crate::ingest::era5::extract::Key;
use crate::ingest::era5::units::Conversion;
use crate::ingest::era5::variable::{GRAVITY_M_S2, Variable::*};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Code {
    /// A table version and a number in it.
    Table(u8, u8),
    /// Edition 2's discipline, category and number.
    Wmo(u8, u8, u8),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// The ground, or the whole column above it.
    Surface,
    HeightM(u32),
    PressurePa(u32),
    Model,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Parameter {
    pub code: Code,
    pub level: Level,
}

impl Parameter {
    pub fn meaning(self) -> Option<(Key, Conversion)> {
        use {Code::*, Level::*};
        let conversion = match self.code {
            Wmo(0, 3, 5) | Table(128, 156) => Conversion::times(GRAVITY_M_S2),
            // ECMWF's own cloud codes are fractions; WMO's are per cent.
            Wmo(0, 6, 1 | 22) | Table(228, 164) => Conversion::times(0.01),
            _ => Conversion::NONE,
        };
        let key = match (self.code, self.level) {
            (code, PressurePa(pa @ 1..=110_000)) => {
                let variable = match code {
                    Table(128, 129 | 156) | Wmo(0, 3, 4 | 5) => Geopotential,
                    Table(128, 130) | Wmo(0, 0, 0) => Temperature,
                    Table(128, 131) | Wmo(0, 2, 2) => EastwardWind,
                    Table(128, 132) | Wmo(0, 2, 3) => NorthwardWind,
                    Table(128, 248) | Wmo(0, 6, 22 | 32) => CloudFraction,
                    _ => return None,
                };
                Key::level(variable, pa)
            }
            (Table(table, number), Surface | HeightM(_)) => Key::surface(match (table, number) {
                (128, 129) => SurfaceGeopotential,
                (128, 134) => SurfacePressure,
                (128 | 228, 164) => TotalCloud,
                (128, 165) => EastwardWind10m,
                (128, 166) => NorthwardWind10m,
                (128, 167) => Temperature2m,
                (128, 168) => DewPoint2m,
                (128, 207) => WindSpeed10m,
                (228, 246) => EastwardWind100m,
                (228, 247) => NorthwardWind100m,
                _ => return None,
            }),
            (Wmo(0, category, number), level) => Key::surface(match (category, number, level) {
                (3, 4 | 5, Surface) => SurfaceGeopotential,
                (3, 0, Surface) => SurfacePressure,
                (6, 1 | 192, Surface) => TotalCloud,
                (0, 0, HeightM(2)) => Temperature2m,
                (0, 6, HeightM(2)) => DewPoint2m,
                (2, 1, HeightM(10)) => WindSpeed10m,
                (2, 2, HeightM(10)) => EastwardWind10m,
                (2, 3, HeightM(10)) => NorthwardWind10m,
                (2, 2, HeightM(100)) => EastwardWind100m,
                (2, 3, HeightM(100)) => NorthwardWind100m,
                _ => return None,
            }),
            _ => return None,
        };
        Some((key, conversion))
    }

    /// Whether it would be of use, were it on pressure levels.
    pub fn is_useful_elsewhere(self) -> bool {
        let on_pressure = Self {
            level: Level::PressurePa(1),
            ..self
        };
        matches!(self.level, Level::Model | Level::Other) && on_pressure.meaning().is_some()
    }

    /// One entry of an inventory stands for all pressure levels.
    pub fn without_pressure(self) -> Self {
        match self.level {
            Level::PressurePa(_) => Self {
                level: Level::PressurePa(1),
                ..self
            },
            _ => self,
        }
    }
}

/// Short names of the other ERA5 parameters that people often download, for messages.
#[rustfmt::skip]
const OTHERS: &[(u8, &str)] = &[
    (34, "sst"), (129, "z"), (130, "t"), (131, "u"), (132, "v"), (133, "q"), (135, "w"),
    (137, "tcwv"), (139, "stl1"), (151, "msl"), (157, "r"), (159, "blh"), (169, "ssrd"),
    (175, "strd"), (186, "lcc"), (187, "mcc"), (188, "hcc"), (206, "tco3"), (228, "tp"),
    (235, "skt"), (246, "clwc"), (247, "ciwc"), (248, "cc"),
];

impl std::fmt::Display for Parameter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let other = OTHERS
            .iter()
            .find(|(number, _)| self.code == Code::Table(128, *number));
        match (self.meaning(), other, self.code) {
            (Some((key, _)), ..) => f.write_str(key.variable.short_name()),
            (_, Some((_, name)), _) => f.write_str(name),
            (.., Code::Table(table, number)) => write!(f, "parameter {number}.{table}"),
            (.., Code::Wmo(discipline, category, number)) => {
                write!(f, "parameter {discipline}-{category}-{number}")
            }
        }?;
        f.write_str(if self.level == Level::Model {
            " on model levels"
        } else {
            ""
        })
    }
}
