"""Turns Python's values into those of a campaign file."""

import os
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from ._errors import Error

AnyPath = str | os.PathLike[str]
Moment = str | date | datetime


def to_toml(settings: Mapping[str, Any]) -> str:
    import tomli_w

    return tomli_w.dumps(_plain(settings, "the settings"))


def _plain(value: Any, key: str) -> Any:
    """A key whose value is None is left out, and so takes its default."""
    import numpy as np

    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(value.dtype.name.split("[")[0] + "[us]").item()
    if isinstance(value, np.generic):
        return _plain(value.item(), key)
    if isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(k): _plain(v, k) for k, v in value.items() if v is not None}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1)}us"
    if isinstance(value, list | tuple | range):
        return [_plain(item, key) for item in value]
    if hasattr(value, "__array__") and np.asarray(value).dtype != object:
        return _plain(np.asarray(value).tolist(), key)
    raise Error(
        f"{key} holds a {type(value).__name__}, which a campaign cannot",
        "use numbers, text, paths, times, arrays, lists and dicts",
    )


def period_us(
    since: Moment | None, until: Moment | None
) -> tuple[int | None, int | None]:
    """As the command's --from and --to: a day counts whole at either end."""
    return _moment_us(since, timedelta()), _moment_us(until, timedelta(days=1))


def _moment_us(moment: Moment | None, into_day: timedelta) -> int | None:
    if moment is None:
        return None
    help = (
        'give a UTC day as "2023-11-05", or a time with its zone as "2023-11-05T18:00Z"'
    )
    if isinstance(moment, str):
        kind = date if len(moment) <= len("2023-11-05") else datetime
        try:
            moment = kind.fromisoformat(moment)
        except ValueError:
            raise Error(f"{moment!r} is not a time", help) from None
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time(), UTC) + into_day
    if moment.tzinfo is None:
        raise Error(f"{moment} has no time zone", help)
    return (moment - datetime.fromtimestamp(0, UTC)) // timedelta(microseconds=1)
