"""Runs many campaigns, on local threads or on a Dask cluster."""

import os
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

from . import _engine
from ._campaign import UNNAMED, Campaign, Stage, run_from
from ._errors import Error
from ._progress import Listener, listening
from ._result import Result
from ._settings import AnyPath, Moment, period_us

# Each run uses every core, and a second fills the gaps of the first.
LOCAL_THREADS = 2


def run_many(
    campaigns: Iterable[Campaign],
    out: AnyPath = "reports",
    *,
    client: Any = None,
    since: Moment | None = None,
    until: Moment | None = None,
    stage: Stage = "report",
    progress: bool | Listener | None = None,
) -> list[Result | Error]:
    """Runs each campaign as one task, into `out/NAME`.

    Work that a folder already holds is reused, so after a failure or an interruption,
    call this again. A task whose worker dies is run again on another.

    Args:
        campaigns: Campaign files or dicts, as for `run`, each with a name of its own.
        out: The folder that takes the campaigns' output folders.
        client: A `distributed.Client` whose workers have this version of rytov, and see
            the same files at the same paths. If absent, local threads do the work.
        since: As for `run`, like `until`, `stage` and `progress`.

    Returns:
        For each campaign, in order, its result or the error that stopped it.
    """
    if isinstance(campaigns, str | os.PathLike | Mapping):
        raise Error("campaigns is one campaign", "put it in a list, or use rytov.run")
    # A worker's own working folder may be anywhere.
    here, period = Path.cwd(), period_us(since, until)
    campaigns = list(campaigns)
    folders = _folders(campaigns, here / out)
    jobs = [(c, here, folder, period, stage) for c, folder in zip(campaigns, folders)]
    with listening(progress) as listener:
        report = listener or (lambda label, done, total: None)
        if client is None:
            return _on_threads(jobs, report)
        return _on_cluster(jobs, client, report)


def _folders(campaigns: list[Campaign], out: Path) -> list[Path | Error]:
    folders: list[Path | Error] = []
    taken: set[str] = set()
    for campaign in campaigns:
        try:
            if isinstance(campaign, Mapping):
                name = str(campaign.get("name") or UNNAMED)
            else:
                name = _engine.campaign_name(campaign)
        except Error as error:
            folders.append(error)
            continue
        stem = _engine.default_folder(name).name
        if stem.lower() in taken:
            raise Error(
                f"two of the campaigns are named {name!r}",
                "give each a name of its own, since it names the output folder",
            )
        taken.add(stem.lower())
        folders.append(out / stem)
    return folders


Job = tuple[Campaign, Path, Path | Error, tuple[int | None, int | None], Stage]


def _run_job(job: Job, listener: Listener | None = None) -> Result | Error:
    campaign, here, folder, period, stage = job
    if isinstance(folder, Error):
        return folder
    try:
        return run_from(here, campaign, folder, period, stage, listener)
    except Error as error:
        return error


def _on_threads(jobs: list[Job], report: Listener) -> list[Result | Error]:
    stop = threading.Event()

    # Only the main thread sees Ctrl-C.
    def stop_if_asked(label: str, done: int, total: int) -> None:
        if stop.is_set():
            raise KeyboardInterrupt

    results: list[Result | Error] = []
    with ThreadPoolExecutor(LOCAL_THREADS) as threads:
        try:
            for result in threads.map(lambda job: _run_job(job, stop_if_asked), jobs):
                results.append(result)
                report("campaigns", len(results), len(jobs))
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)
    return results


def _on_cluster(jobs: list[Job], client: Any, report: Listener) -> list[Result | Error]:
    as_completed = import_module("distributed").as_completed

    # Dask would take a tuple, or a dict's text, for parts of its own graph.
    tasks = [_Task(job) for job in jobs]
    futures = [client.submit(_Task.run, task, pure=False) for task in tasks]
    try:
        for done, _ in enumerate(as_completed(futures, loop=client.loop), start=1):
            report("campaigns", done, len(jobs))
        return [_collected(future) for future in futures]
    finally:
        client.cancel(futures)


class _Task:
    def __init__(self, job: Job) -> None:
        self.job = job

    def run(self) -> Result | Error:
        return _run_job(self.job)


def _collected(future: Any) -> Result | Error:
    try:
        result: Result | Error = future.result()
    except Exception as fault:  # noqa: BLE001 (one site's fault must not lose the rest)
        return Error(
            f"the task failed on the cluster: {fault}",
            "check that the workers have rytov, the files and enough memory",
        )
    return result
