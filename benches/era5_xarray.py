"""What `rytov ingest` does with pressure levels, in xarray: era5_xarray.py OUT.parquet FILE..."""

import sys

import numpy as np
import xarray as xr

SITE = {"latitude": 41.389, "longitude": 2.112}
EARTH_RADIUS_M = 6_371_229.0


def at_site(path: str) -> xr.Dataset:
    if path.endswith(".grib"):
        # No index is kept, since rytov too starts from nothing.
        file = xr.open_dataset(path, engine="cfgrib", indexpath="")
        file = file.rename(isobaricInhPa="pressure_level").swap_dims(time="valid_time")
    else:
        file = xr.open_dataset(path, engine="netcdf4")
    with file:
        return file.sel(SITE, method="nearest").reset_coords(drop=True).load()


def main() -> None:
    out, *paths = sys.argv[1:]
    table = xr.concat([at_site(path) for path in paths], "valid_time").to_dataframe()
    height_m = table.pop("z").astype(float) / 9.80665
    table["height_m"] = EARTH_RADIUS_M * height_m / (EARTH_RADIUS_M - height_m)
    east, north = table.pop("u"), table.pop("v")
    table["wind_speed_m_s"] = np.hypot(east, north)
    table["wind_direction_deg"] = 180 + np.degrees(np.arctan2(east, north))
    table.reset_index().to_parquet(out)


if __name__ == "__main__":
    main()
