"""Writes synthetic ERA5 downloads for the benchmark: era5_files.py LAYOUT FILE SIDE STEP_H [MONTH]."""

import math
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import eccodes
import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray

LEVELS_HPA = [
    *range(1000, 749, -25),
    *range(700, 249, -50),
    *range(225, 99, -25),
    *(70, 50, 30, 20, 10, 7, 5, 3, 2, 1),
]
# Short name, number in ECMWF's table 128, unit, and the range that 16 bits span.
VARIABLES = [
    ("z", 129, "m**2 s**-2", 256.0),
    ("t", 130, "K", 16.0),
    ("u", 131, "m s**-1", 32.0),
    ("v", 132, "m s**-1", 32.0),
    ("cc", 248, "(0 - 1)", 1.0),
]
NORTH_DEG, WEST_DEG, STEP_DEG = 42.5, 1.0, 0.25


def lowest(name: str, hpa: int) -> int:
    """The least value of a field: a whole number, which GRIB stores exactly."""
    return {"z": round(71_000 * math.log(1030 / hpa)), "t": 240}.get(name, 0)


def packed_fields(name: str, steps: int, side: int) -> Iterator[NDArray[np.uint16]]:
    """Each step's 16-bit values: smooth with noise in the low bits, as ERA5's are."""
    random = np.random.default_rng([ord(name[0]), steps])
    level, row, column = np.ogrid[: len(LEVELS_HPA), :side, :side]
    noise = random.integers(0, 512, (61, len(LEVELS_HPA), side, side), np.uint16)
    for step in range(steps):
        wave = np.sin(step / 40 + level / 5) * np.cos(row / 9 + column / 13)
        values = (32_000 + 30_000 * wave).astype(np.uint16) + noise[step % 61]
        yield values * (wave > 0.6) if name == "cc" else values


def write_netcdf(path: Path, times: list[datetime], side: int, legacy: bool) -> None:
    layout = "NETCDF3_64BIT_OFFSET" if legacy else "NETCDF4"
    with netCDF4.Dataset(path, "w", format=layout) as file:  # type: ignore[arg-type, unused-ignore]
        axes: dict[str, tuple[str, ArrayLike]] = {
            "valid_time": ("seconds since 1970-01-01", [t.timestamp() for t in times]),
            "pressure_level": ("hPa", LEVELS_HPA),
            "latitude": ("degrees_north", NORTH_DEG - STEP_DEG * np.arange(side)),
            "longitude": ("degrees_east", WEST_DEG + STEP_DEG * np.arange(side)),
        }
        for axis, (unit, values) in axes.items():
            file.createDimension(axis, np.size(values))
            file.createVariable(axis, "f8", axis).units = unit
            file[axis][:] = values
        file.set_fill_off()
        for name, _, unit, _ in VARIABLES:
            # The library's own chunks, shuffled and deflated at level 1, as the CDS writes them.
            file.createVariable(name, "f4", tuple(axes), zlib=not legacy, complevel=1)
            file[name].units = unit
        for name, _, _, span in VARIABLES:
            base = np.array([lowest(name, hpa) for hpa in LEVELS_HPA], np.float32)
            fields = packed_fields(name, len(times), side)
            block = 200 if legacy else int(file[name].chunking()[0])
            for start in range(0, len(times), block):
                count = min(block, len(times) - start)
                packed = np.stack([next(fields) for _ in range(count)])
                scaled = packed * np.float32(span / 65_536) + base[:, None, None]
                file[name][start : start + count] = scaled


def grib_templates(number: int, name: str, span: float, side: int) -> NDArray[np.uint8]:
    """One message for each level, made by ecCodes, whose time and values are then replaced."""
    messages = []
    for hpa in LEVELS_HPA:
        handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib1")
        extent_deg = STEP_DEG * (side - 1)
        for key, value in {
            "indicatorOfParameter": number,
            "level": hpa,
            "dataDate": 20230101,
            "Ni": side,
            "Nj": side,
            "latitudeOfFirstGridPointInDegrees": NORTH_DEG,
            "latitudeOfLastGridPointInDegrees": NORTH_DEG - extent_deg,
            "longitudeOfFirstGridPointInDegrees": WEST_DEG,
            "longitudeOfLastGridPointInDegrees": WEST_DEG + extent_deg,
            "iDirectionIncrementInDegrees": STEP_DEG,
            "jDirectionIncrementInDegrees": STEP_DEG,
            "bitsPerValue": 16,
        }.items():
            eccodes.codes_set(handle, key, value)
        values = lowest(name, hpa) + np.linspace(0, 0.99 * span, side * side)
        eccodes.codes_set_values(handle, values)
        messages.append(np.frombuffer(eccodes.codes_get_message(handle), np.uint8))
        eccodes.codes_release(handle)
    return np.stack(messages)


def write_grib(path: Path, times: list[datetime], side: int) -> None:
    templates = [grib_templates(n, name, span, side) for name, n, _, span in VARIABLES]
    fields = [packed_fields(name, len(times), side) for name, *_ in VARIABLES]
    # The values end one byte of padding and the four of "7777" before the message does.
    values_at = slice(-5 - 2 * side * side, -5)
    with path.open("wb") as file:
        for time in times:
            for messages, field in zip(templates, fields, strict=True):
                messages[:, 21:24] = time.month, time.day, time.hour
                packed = next(field).astype(">u2").reshape(len(LEVELS_HPA), -1)
                messages[:, values_at] = packed.view(np.uint8)
                file.write(messages.tobytes())


def main() -> None:
    layout, path, side, step_h, *month = sys.argv[1:]
    start = datetime(2023, 1, 1, tzinfo=UTC)
    times = [start + timedelta(hours=hour) for hour in range(0, 8760, int(step_h))]
    times = [time for time in times if not month or time.month == int(month[0])]
    if layout == "grib":
        write_grib(Path(path), times, int(side))
    else:
        write_netcdf(Path(path), times, int(side), legacy=layout == "netcdf3")


if __name__ == "__main__":
    main()
