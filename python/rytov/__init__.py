"""Atmospheric optical turbulence, from archived measurements to results.

`run` takes a campaign to tables, figures and a report, with the engine of the `rytov`
command. The formulae take NumPy arrays and broadcast. Every name carries its unit.
"""

from ._campaign import compare, read_log, run
from ._cluster import run_many
from ._engine import VERSION as __version__
from ._errors import Error, LogWarning
from ._formulae import (
    airmass,
    hufnagel_valley,
    instrument_scintillation_index,
    profile_parameters,
    r0_m_from_seeing,
    scale,
    seeing_arcsec_from_r0,
    star_zenith_deg,
    strong_scintillation_index,
    sun_elevation_deg,
)
from ._optics import Link, Propagation, link, propagate
from ._result import Figure, Result

__all__ = [
    "Error",
    "Figure",
    "Link",
    "LogWarning",
    "Propagation",
    "Result",
    "__version__",
    "airmass",
    "compare",
    "hufnagel_valley",
    "instrument_scintillation_index",
    "link",
    "profile_parameters",
    "propagate",
    "r0_m_from_seeing",
    "read_log",
    "run",
    "run_many",
    "scale",
    "seeing_arcsec_from_r0",
    "star_zenith_deg",
    "strong_scintillation_index",
    "sun_elevation_deg",
]
