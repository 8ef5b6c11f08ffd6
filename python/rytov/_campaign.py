"""Runs campaigns, and reads logs."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _engine
from ._errors import Error, LogWarning
from ._progress import Listener, listening
from ._result import Result, arrow_table
from ._settings import AnyPath, Moment, period_us, to_toml

if TYPE_CHECKING:
    import pyarrow

Campaign = AnyPath | Mapping[str, Any]
Stage = Literal["ingest", "analyse", "report"]

# The engine's name for a campaign that has no file.
UNNAMED = "campaign"


def run(
    campaign: Campaign,
    out: AnyPath | None = None,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    stage: Stage = "report",
    progress: bool | Listener | None = None,
) -> Result:
    """Runs a campaign, as `rytov run` does, reusing whatever `out` already holds.

    Args:
        campaign: A campaign file, or a dict with the same keys, whose paths are relative
            to the working folder. In a dict, an instrument may have `data`, a pandas,
            polars or Arrow table, in place of `files`. It is saved in `out/inputs/`.
        out: The output folder; `reports/NAME` if absent.
        since: Analyses only from this UTC day or moment.
        until: Analyses only through this UTC day, or until just before this moment.
        stage: The last stage. "analyse" draws nothing, and is quicker.
        progress: Whether to show a bar, or a function of a label, the steps done and all
            the steps. If absent, a bar shows in a terminal or a notebook.

    Raises:
        Error: The data or the settings are bad. As after Ctrl-C, the earlier results
            in `out` are untouched.
    """
    period = period_us(since, until)
    with listening(progress) as listener:
        return run_from(Path(), campaign, out, period, stage, listener)


def run_from(
    here: Path,
    campaign: Campaign,
    out: AnyPath | None,
    period: tuple[int | None, int | None],
    stage: Stage,
    listener: Listener | None,
) -> Result:
    """Runs a campaign as if `here` were the working folder."""
    if isinstance(campaign, str | os.PathLike):
        return Result(_engine.run(here / campaign, None, out, period, stage, listener))
    if not isinstance(campaign, Mapping):
        raise Error(
            f"a {type(campaign).__name__} is not a campaign",
            "give the path of a campaign file, or a dict of its keys",
        )
    if out is None:
        out = _engine.default_folder(str(campaign.get("name") or UNNAMED))
    text = to_toml(_with_frames_saved(campaign, Path(out)))
    try:
        return Result(_engine.run(here, text, out, period, stage, listener))
    except Error as error:
        # The caller never saw the TOML, so its lines mean nothing.
        if error.file and error.file.name == UNNAMED and not error.file.is_file():
            raise Error(error.cause, error.help) from None
        raise


def compare(
    sites: Iterable[AnyPath | Result],
    out: AnyPath = "reports/comparison",
    *,
    progress: bool | Listener | None = None,
) -> Result:
    """Sets sites side by side, and gives their network's availability: `rytov compare`.

    Args:
        sites: Results, their folders, or campaign files. A finished folder is not
            analysed again, and is left as it is.
        out: The folder for the comparison's own report.
        progress: As for `run`.
    """
    paths: list[AnyPath] = []
    for site in sites:
        if isinstance(site, Error):
            raise site
        paths.append(site.folder if isinstance(site, Result) else site)
    with listening(progress) as listener:
        return Result(_engine.compare(paths, out, listener))


def read_log(path: AnyPath, **instrument_keys: Any) -> "pyarrow.Table":
    """Reads one log, as the store would hold it: UTC times, and values as logged.

    Values are converted to the units in the column names, and are not scaled. What was
    assumed, and each unreadable row, is reported as a `LogWarning`.

    Args:
        path: A file in any format that a campaign can name.
        instrument_keys: Those of `[[instrument]]`, such as `timezone` and `columns`.
    """
    batches, messages = _engine.read_log(path, to_toml(instrument_keys))
    for message in messages:
        warnings.warn(message, LogWarning, stacklevel=2)
    return arrow_table(batches)


def _with_frames_saved(campaign: Mapping[str, Any], out: Path) -> dict[str, Any]:
    def saved(instrument: Any) -> Any:
        if not isinstance(instrument, Mapping) or instrument.get("data") is None:
            return instrument
        keys = dict(instrument)
        name = str(keys.get("name"))
        if keys.get("files") is not None:
            raise Error(f"instrument {name!r} has both data and files", "keep one")
        path = out / "inputs" / f"{_engine.default_folder(name).name}.parquet"
        _save(_as_arrow(keys.pop("data"), name), path)
        return keys | {"files": [path.absolute()]}

    instruments = campaign.get("instrument")
    if not isinstance(instruments, list | tuple):
        return dict(campaign)
    return {**campaign, "instrument": [saved(keys) for keys in instruments]}


def _as_arrow(data: Any, name: str) -> "pyarrow.Table":
    import pyarrow

    index = getattr(data, "index", None)
    try:
        # Arrow would call an unnamed index of times "__index_level_0__".
        if getattr(getattr(index, "dtype", None), "kind", "") == "M":
            is_column = (data.index.name or "time") in data.columns
            data = data.reset_index(drop=is_column, names=data.index.name or "time")
        return pyarrow.table(data)
    except (TypeError, ValueError, AttributeError, pyarrow.ArrowException) as error:
        raise Error(
            f"the data of instrument {name!r} are not a table: {error}",
            "give a pandas, polars or Arrow table, with one type in each column",
        ) from error


def _save(table: "pyarrow.Table", path: Path) -> None:
    """Equal tables give equal bytes, so an unchanged frame is not ingested again."""
    import pyarrow.parquet

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as scratch:
            draft = Path(scratch, path.name)
            pyarrow.parquet.write_table(table.combine_chunks(), draft)
            draft.replace(path)
    except (OSError, pyarrow.ArrowException) as error:
        raise Error(str(error), "choose another folder with out=", path) from error
