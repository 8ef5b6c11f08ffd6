"""What the decade benchmark's peers are asked to compute."""

LATITUDE_DEG, LONGITUDE_DEG = 41.389, 2.112
WAVELENGTH_RATIO = 500 / 1280
# The powers of wavelength and of airmass.
LAWS = {
    "r0_m": (6 / 5, -3 / 5),
    "rytov_variance": (-7 / 6, 11 / 6),
    "theta0_arcsec": (6 / 5, -8 / 5),
    "tau0_ms": (6 / 5, -3 / 5),
}
