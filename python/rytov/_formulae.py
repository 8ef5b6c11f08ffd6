"""The formulae, on NumPy arrays.

Arguments broadcast against each other. A missing value (NaN, or a masked one) gives NaN,
and a value outside a formula's range raises `Error`.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine
from ._errors import Error

Floats = NDArray[np.float64]
AirmassModel = Literal["kasten-young", "secant"]


def airmass(
    zenith_deg: ArrayLike, airmass_model: AirmassModel = "kasten-young"
) -> Floats:
    """The relative airmass at an apparent zenith angle, from 0 to 90°."""
    return _elementwise(lambda z: _engine.airmass(z, airmass_model), zenith_deg)


def scale(
    quantity: str,
    values: ArrayLike,
    *,
    from_nm: ArrayLike | None = None,
    to_nm: ArrayLike | None = None,
    from_zenith_deg: ArrayLike | None = None,
    to_zenith_deg: ArrayLike | None = None,
    airmass_model: AirmassModel = "kasten-young",
) -> Floats:
    """Converts values between wavelengths and zenith angles, as `rytov scale` does.

    The laws are those of Kolmogorov turbulence. For the scintillation index they hold
    at a point aperture, in weak fluctuations (below about 0.3).

    Args:
        quantity: "r0_m", "seeing_arcsec", "theta0_arcsec", "tau0_ms",
            "scintillation_index" or "rytov_variance".
        values: In the unit of the quantity's name.
        from_nm: The wavelength at which they hold. Give both wavelengths or neither.
        to_nm: The wavelength wanted.
        from_zenith_deg: The apparent zenith angle at which they hold; zenith if absent.
        to_zenith_deg: The apparent zenith angle wanted; zenith if absent.
        airmass_model: The law that gives the airmass.
    """
    if (from_nm is None) != (to_nm is None):
        raise Error(
            "only one wavelength is given", "give from_nm and to_nm, or neither"
        )
    if from_nm is None:
        # Any wavelength cancels.
        from_nm = to_nm = 500.0
    # A misspelt model is refused even where no angle needs it.
    airmass([], airmass_model)
    factors = [
        _elementwise(partial(_engine.wavelength_factor, quantity), from_nm, to_nm)
    ]
    for zenith_deg, to_zenith in (from_zenith_deg, True), (to_zenith_deg, False):
        if zenith_deg is not None:
            law = partial(_engine.airmass_factor, quantity, airmass_model, to_zenith)
            factors.append(_elementwise(law, zenith_deg))
    # The smallest first, so that single numbers cost no pass over the values.
    product = partial(_elementwise, _engine.product)
    return product(values, reduce(product, sorted(factors, key=np.size)))


def seeing_arcsec_from_r0(r0_m: ArrayLike, wavelength_nm: ArrayLike) -> Floats:
    """The seeing, 0.98 λ/r0, at the wavelength and along the path of that r0."""
    return _elementwise(_engine.seeing_arcsec_from_r0, r0_m, wavelength_nm)


def r0_m_from_seeing(seeing_arcsec: ArrayLike, wavelength_nm: ArrayLike) -> Floats:
    """The Fried parameter, at the wavelength and along the path of that seeing."""
    return _elementwise(_engine.r0_m_from_seeing, seeing_arcsec, wavelength_nm)


def strong_scintillation_index(rytov_variance: ArrayLike) -> Floats:
    """A plane wave's index at a point, from weak fluctuations into saturation."""
    return _elementwise(_engine.strong_scintillation_index, rytov_variance)


def hufnagel_valley(
    height_m: ArrayLike, ground_cn2: float = 1.7e-14, wind_m_s: float = 21.0
) -> Floats:
    """Cn² in m^(−2/3) at a height above the ground. The defaults are the 5/7 model."""
    return _elementwise(
        lambda h: _engine.hufnagel_valley(h, ground_cn2, wind_m_s), height_m
    )


def profile_parameters(
    *,
    height_m: ArrayLike,
    cn2dh: ArrayLike,
    wavelength_nm: ArrayLike,
    wind_speed_m_s: ArrayLike | None = None,
) -> dict[str, Floats]:
    """What vertical profiles give at zenith. Layers lie along the last axis.

    Args:
        height_m: Of each layer, above the site.
        cn2dh: Cn² integrated through each layer, in m^(1/3); not Cn² itself.
        wavelength_nm: One for all the profiles, or one for each.
        wind_speed_m_s: In each layer. Without it, τ0 is NaN.

    Returns:
        "r0_m", "seeing_arcsec", "rytov_variance", "theta0_arcsec" and "tau0_ms" of each
        profile. All are NaN for a profile with a missing layer.
    """
    winds = np.nan if wind_speed_m_s is None else wind_speed_m_s
    layers = [np.atleast_1d(floats(a)) for a in (height_m, cn2dh, winds)]
    if layers[0].shape[-1] != layers[1].shape[-1] or not layers[0].shape[-1]:
        raise Error(
            f"there are {layers[0].shape[-1]} heights for {layers[1].shape[-1]} layers",
            "put the layers along the last axis of both",
        )
    arrays = [*layers, floats(wavelength_nm)[..., np.newaxis]]
    shape = _common_shape(arrays)
    *rows, nm = (np.broadcast_to(a, shape).reshape(-1, shape[-1]) for a in arrays)
    found = _engine.profile_parameters(rows[0], rows[1], rows[2], nm[:, 0])
    return {name: values.reshape(shape[:-1])[()] for name, values in found}


def instrument_scintillation_index(
    zenith_deg: ArrayLike,
    *,
    height_m: ArrayLike,
    cn2dh: ArrayLike,
    subaperture_m: float,
    band_nm: float | tuple[float, float],
    exposure_ms: float | None = None,
    wind_speed_m_s: ArrayLike | None = None,
    altitude_m: float = 0.0,
) -> Floats:
    """What a square sub-aperture measures of one profile, in weak fluctuations.

    It allows for the aperture, the exposure, the band, and dispersion along curved rays.

    Args:
        zenith_deg: The apparent zenith angles.
        height_m: Of each layer, above the site.
        cn2dh: Cn² integrated vertically through each layer, in m^(1/3).
        subaperture_m: The side of the square.
        band_nm: One wavelength, or the ends of a band that is flat in photons.
        exposure_ms: Of one frame; an instant if absent.
        wind_speed_m_s: In each layer; Bufton's if absent.
        altitude_m: Of the site, which sets the air's density.
    """
    layers = one_profile(height_m, cn2dh, wind_speed_m_s)
    instrument = subaperture_m, floats(band_nm).ravel().tolist(), exposure_ms
    return _elementwise(
        lambda z: _engine.instrument_index(z, layers, instrument, altitude_m),
        zenith_deg,
    )


def one_profile(
    height_m: ArrayLike, cn2dh: ArrayLike, wind_speed_m_s: ArrayLike | None
) -> list[Floats]:
    """Heights, strengths and winds of one length."""
    heights, strengths = floats(height_m).ravel(), floats(cn2dh).ravel()
    if heights.size != strengths.size:
        raise Error(f"there are {heights.size} heights for {strengths.size} layers")
    winds = floats(np.nan if wind_speed_m_s is None else wind_speed_m_s).ravel()
    if winds.size not in (1, heights.size):
        raise Error(f"there are {winds.size} winds for {heights.size} layers")
    return [heights, strengths, np.broadcast_to(winds, heights.shape)]


def sun_elevation_deg(time: Any, site: Mapping[str, Any]) -> Floats:
    """The Sun's geometric elevation. rytov's night begins at −0.833°.

    Args:
        time: NumPy, pandas or Python times. Those without a zone are UTC.
        site: `latitude_deg`, `longitude_deg` and `altitude_m`, as in `[site]`.
    """
    time_us = _microseconds(time)
    found = _engine.sun_elevation_deg(time_us.ravel(), _location(site))
    return found.reshape(time_us.shape)[()]


def star_zenith_deg(star: str, time: Any, site: Mapping[str, Any]) -> Floats:
    """The apparent zenith angle of a bright star, by its name; see `sun_elevation_deg`."""
    time_us = _microseconds(time)
    found = _engine.star_zenith_deg(star, time_us.ravel(), _location(site))
    return found.reshape(time_us.shape)[()]


def floats(values: Any) -> Floats:
    if hasattr(values, "unit") and hasattr(values, "to_value"):
        raise Error(
            "a quantity with a unit would be read without it",
            "pass .to_value() in the unit that the argument names",
        )
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        return np.require(values, dtype=np.float64, requirements=["A", "E"])
    except (TypeError, ValueError) as error:
        raise Error(f"these are not numbers: {error}") from None


def _common_shape(arrays: list[Floats]) -> tuple[int, ...]:
    shapes = [array.shape for array in arrays]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise Error(f"the shapes {shapes} do not broadcast together") from None


def _elementwise(formula: Callable[..., Floats], *arguments: Any) -> Floats:
    """Contiguous floats of the full shape, and single values, are not copied."""
    arrays = [floats(argument) for argument in arguments]
    shape = _common_shape(arrays)
    flat = (a if a.size == 1 else np.broadcast_to(a, shape) for a in arrays)
    return formula(*(array.ravel() for array in flat)).reshape(shape)[()]


def _microseconds(time: Any) -> NDArray[np.int64]:
    def in_utc(moment: Any) -> Any:
        if getattr(moment, "tzinfo", None) is None:
            return moment
        return moment.replace(tzinfo=None) - moment.utcoffset()

    has_zone = getattr(getattr(time, "dtype", None), "tz", None) is not None
    moments = np.asarray(time, dtype="datetime64[us]" if has_zone else None)
    if moments.dtype.kind not in "MOU":
        raise Error(
            "times cannot be plain numbers", "give datetime64 or datetime values"
        )
    try:
        if moments.dtype == object:
            moments = np.vectorize(in_utc, otypes=[object])(moments)
        return moments.astype("datetime64[us]").astype(np.int64)
    except (TypeError, ValueError) as error:
        raise Error(f"these are not times: {error}") from None


def _location(site: Mapping[str, Any]) -> tuple[float, float, float]:
    try:
        return site["latitude_deg"], site["longitude_deg"], site["altitude_m"]
    except KeyError as key:
        raise Error(f"the site has no {key}") from None
