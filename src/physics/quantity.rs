//! The table of turbulence quantities. A new one is a new row: the store, the header vocabulary,
//! the scaling and the report are all built from it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// All that is known of one quantity.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
pub(crate) struct Definition {
    /// The column of its standard error.
    pub error_name: &'static str,
    pub description: &'static str,
    pub dimension: Dimension,
    /// `None` if it is the same at every wavelength and has no airmass.
    pub scaling: Option<PowerLaw>,
    /// Whether a vertical profile gives it.
    pub is_profile_integral: bool,
    /// What any instrument could measure. Both ends are included.
    pub possible: (f64, f64),
    /// Where the median of a log must lie, at 500 nm.
    pub plausible: (f64, f64),
    pub header: Header,
    pub shown: Shown,
}

/// The kind of unit, which decides the unit of the store and those that a log may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Length,
    SmallAngle,
    Duration,
    /// A pure number that may be logged as a percentage.
    Ratio,
    Number,
    /// That of Cn².
    StructureConstant,
}

/// The powers to which a quantity is proportional.
#[derive(Clone, Copy)]
pub(crate) struct PowerLaw {
    pub wavelength: f64,
    pub airmass: f64,
}

/// How logs name a quantity.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
pub(crate) struct Header {
    /// The column name without its unit.
    pub stem: &'static str,
    /// In lower case, with letters and digits alone.
    pub spellings: &'static [&'static str],
    /// Two of its usual units give values of a like size, so the wrong one would pass unnoticed.
    pub units_overlap: bool,
}

/// How figures and tables show a quantity. The text is the report's markup.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
pub(crate) struct Shown {
    /// For the middle of a sentence.
    pub name: &'static str,
    pub symbol: &'static str,
    pub unit: &'static str,
    /// Shown values are stored values times this.
    pub factor: f64,
    pub file_key: &'static str,
}

const POSITIVE: (f64, f64) = (f64::MIN_POSITIVE, f64::MAX);
const NOT_NEGATIVE: (f64, f64) = (0.0, f64::MAX);

const fn powers(wavelength: f64, airmass: f64) -> Option<PowerLaw> {
    Some(PowerLaw {
        wavelength,
        airmass,
    })
}

/// Makes the enum and its list from the same rows, so that none can be left out.
macro_rules! quantities {
    ($($(#[$doc:meta])* $variant:ident = $name:literal $definition:tt)*) => {
        /// A measure of turbulence. It is serialised as its [`name`](Self::name).
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
        )]
        #[non_exhaustive]
        pub enum Quantity {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)*
        }

        impl Quantity {
            /// Every row of the table, in the order of the store and the report.
            #[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
            pub(crate) const EVERY: &[Self] = &[$(Self::$variant),*];

            /// The column name, which carries the unit: `r0_m`, `tau0_ms`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub(crate) fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$variant => &const { Definition $definition },)*
                }
            }
        }
    };
}

// New rows go last, since programs may depend on the order of the variants.
quantities! {
    /// The Fried parameter, in metres.
    R0 = "r0_m" {
        error_name: "r0_error_m",
        description: "Fried parameter",
        dimension: Dimension::Length,
        scaling: powers(6.0 / 5.0, -3.0 / 5.0),
        is_profile_integral: true,
        possible: POSITIVE,
        plausible: (0.004, 1.5),
        header: Header {
            stem: "r0",
            spellings: &[
                "r0", "fried", "friedparameter", "friedparam", "friedr0", "friedparameterr0",
                "friedlength", "coherencelength", "rnought", "rnaught", "rzero",
            ],
            units_overlap: false,
        },
        shown: Shown {
            name: "Fried parameter", symbol: "*r*_{0}", unit: "cm", factor: 100.0, file_key: "r0",
        },
    }

    /// The full width at half maximum of a long exposure, in arcseconds.
    Seeing = "seeing_arcsec" {
        error_name: "seeing_error_arcsec",
        description: "Seeing",
        dimension: Dimension::SmallAngle,
        scaling: powers(-1.0 / 5.0, 3.0 / 5.0),
        is_profile_integral: true,
        possible: POSITIVE,
        // The lower end is the seeing of the largest plausible r0.
        plausible: (0.067, 30.0),
        header: Header {
            stem: "seeing",
            spellings: &["seeing", "totalseeing", "dimmseeing", "seeingfwhm", "epsilon0"],
            units_overlap: false,
        },
        shown: Shown {
            name: "seeing", symbol: "Seeing", unit: "arcsec", factor: 1.0, file_key: "seeing",
        },
    }

    /// The normalised variance of intensity.
    ScintillationIndex = "scintillation_index" {
        error_name: "scintillation_index_error",
        description: "Scintillation index",
        dimension: Dimension::Ratio,
        scaling: powers(-7.0 / 6.0, 11.0 / 6.0),
        // It depends on the aperture too.
        is_profile_integral: false,
        possible: NOT_NEGATIVE,
        plausible: (0.0, 5.0),
        header: Header {
            stem: "scintillation_index",
            spellings: &[
                "scintillationindex", "scintillation", "scintindex", "scintidx", "scint", "si",
                "sigmai2", "sigma2i",
            ],
            units_overlap: false,
        },
        shown: Shown {
            name: "scintillation index", symbol: "*σ*_{*I*}^{2}", unit: "", factor: 1.0,
            file_key: "scintillation",
        },
    }

    /// The scintillation index that weak theory gives for a point aperture.
    RytovVariance = "rytov_variance" {
        error_name: "rytov_variance_error",
        description: "Rytov variance",
        dimension: Dimension::Number,
        scaling: powers(-7.0 / 6.0, 11.0 / 6.0),
        is_profile_integral: true,
        possible: NOT_NEGATIVE,
        plausible: (0.0, 1000.0),
        header: Header {
            stem: "rytov_variance",
            spellings: &["rytovvariance", "rytovvar", "rytov", "sigmar2", "sigma2r"],
            units_overlap: false,
        },
        shown: Shown {
            name: "Rytov variance", symbol: "*σ*_{*R*}^{2}", unit: "", factor: 1.0,
            file_key: "rytov",
        },
    }

    /// The isoplanatic angle, in arcseconds.
    Theta0 = "theta0_arcsec" {
        error_name: "theta0_error_arcsec",
        description: "Isoplanatic angle",
        dimension: Dimension::SmallAngle,
        scaling: powers(6.0 / 5.0, -8.0 / 5.0),
        is_profile_integral: true,
        possible: POSITIVE,
        plausible: (0.002, 40.0),
        header: Header {
            stem: "theta0",
            spellings: &[
                "theta0", "isoplanaticangle", "isoplanaticangletheta0", "isoplanatic", "isoangle",
            ],
            units_overlap: true,
        },
        shown: Shown {
            name: "isoplanatic angle", symbol: "*θ*_{0}", unit: "arcsec", factor: 1.0,
            file_key: "theta0",
        },
    }

    /// The coherence time, in milliseconds.
    Tau0 = "tau0_ms" {
        error_name: "tau0_error_ms",
        description: "Coherence time",
        dimension: Dimension::Duration,
        scaling: powers(6.0 / 5.0, -3.0 / 5.0),
        is_profile_integral: true,
        possible: POSITIVE,
        plausible: (0.08, 200.0),
        header: Header {
            stem: "tau0",
            spellings: &["tau0", "coherencetime", "coherencetimetau0"],
            units_overlap: false,
        },
        shown: Shown {
            name: "coherence time", symbol: "*τ*_{0}", unit: "ms", factor: 1.0, file_key: "tau0",
        },
    }

    /// The seeing of the layers from 500 m up, in arcseconds.
    FreeSeeing = "free_seeing_arcsec" {
        error_name: "free_seeing_error_arcsec",
        description: "Seeing of the free atmosphere, from 500 m up",
        dimension: Dimension::SmallAngle,
        scaling: powers(-1.0 / 5.0, 3.0 / 5.0),
        is_profile_integral: true,
        possible: NOT_NEGATIVE,
        plausible: (0.02, 30.0),
        header: Header {
            stem: "free_seeing",
            spellings: &[
                "freeseeing", "freeatmosphereseeing", "freeatmseeing", "faseeing", "seeingfa",
                "seeingfree", "fsee", "massseeing", "seeingmass",
            ],
            units_overlap: false,
        },
        shown: Shown {
            name: "free-atmosphere seeing", symbol: "Free seeing", unit: "arcsec", factor: 1.0,
            file_key: "free-seeing",
        },
    }

    /// The share of ∫Cn² dh below 500 m: 1 − (free seeing / seeing)^(5/3). Noise can make it negative.
    GroundLayerFraction = "ground_layer_fraction" {
        error_name: "ground_layer_fraction_error",
        description: "Share of the integrated turbulence below 500 m",
        dimension: Dimension::Ratio,
        scaling: None,
        // Two seeings give it, either of which may come from a profile.
        is_profile_integral: false,
        possible: (f64::MIN, 1.0),
        plausible: (-1.0, 1.0),
        header: Header {
            stem: "ground_layer_fraction",
            spellings: &["groundlayerfraction", "glfraction", "glfrac", "glf"],
            units_overlap: false,
        },
        shown: Shown {
            name: "ground-layer fraction", symbol: "*f*_{GL}", unit: "", factor: 1.0,
            file_key: "ground-layer-fraction",
        },
    }

    /// Cn² at a mast or along a horizontal path, in m^(−2/3). It gives no r0.
    SurfaceCn2 = "surface_cn2" {
        error_name: "surface_cn2_error",
        description: "Cn² at a mast or along a horizontal path",
        dimension: Dimension::StructureConstant,
        scaling: None,
        is_profile_integral: false,
        possible: POSITIVE,
        plausible: (1e-19, 1e-10),
        header: Header {
            stem: "surface_cn2",
            spellings: &["surfacecn2", "cn2surface"],
            units_overlap: false,
        },
        shown: Shown {
            name: "surface structure constant", symbol: "*C*_{*n*}^{2}", unit: "m^{−2/3}", factor: 1.0,
            file_key: "surface-cn2",
        },
    }
}

impl Quantity {
    /// The six measures of a whole path, in the order of the report. Each scales with wavelength
    /// and airmass, and the list does not grow with the enum.
    pub const ALL: &[Self] = &[
        Self::R0,
        Self::Seeing,
        Self::ScintillationIndex,
        Self::RytovVariance,
        Self::Theta0,
        Self::Tau0,
    ];

    /// The unit; `1` for a pure number.
    pub fn unit(self) -> &'static str {
        match self.definition().dimension {
            Dimension::Length => "m",
            Dimension::SmallAngle => "arcsec",
            Dimension::Duration => "ms",
            Dimension::Ratio | Dimension::Number => "1",
            Dimension::StructureConstant => "m^(-2/3)",
        }
    }

    /// Whether it is scaled to zenith and to a wavelength.
    #[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
    pub(crate) fn has_airmass(self) -> bool {
        self.definition().scaling.is_some()
    }

    /// Whether its values span decades, and so belong on a logarithmic axis.
    #[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
    pub(crate) fn spans_decades(self) -> bool {
        self.definition().dimension == Dimension::StructureConstant
    }

    /// Those that a vertical profile gives.
    #[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
    pub(crate) fn profile_integrals() -> impl Iterator<Item = Self> {
        let every = Self::EVERY.iter().copied();
        every.filter(|quantity| quantity.definition().is_profile_integral)
    }
}
