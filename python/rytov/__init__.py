"""Atmospheric optical turbulence, from archived measurements to results.

`run` takes a campaign to tables, figures and a report, with the engine of the `rytov`
command. The formulae take NumPy arrays and broadcast. Every name carries its unit.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._campaign import compare, read_log, run
from ._cluster import run_many
from ._engine import VERSION as __version__
from ._errors import Error, LogWarning
from ._result import Figure, Result

if TYPE_CHECKING:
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

# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads NumPy at the first formula: a campaign and the command do without it."""
        if name not in __all__:
            raise AttributeError(f"module 'rytov' has no attribute {name!r}")
        optics = import_module("._optics", __name__)
        home = (
            optics if hasattr(optics, name) else import_module("._formulae", __name__)
        )
        globals()[name] = getattr(home, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
