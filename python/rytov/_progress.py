"""A line of progress, for a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, int], object]

QUIET_S = 1.0
BAR_WIDTH = 30


@contextmanager
def listening(progress: bool | Listener | None) -> Iterator[Listener | None]:
    """The caller's own function, or else a bar that shows once a call has been slow."""
    in_notebook = "ipykernel" in sys.modules
    if progress is None:
        progress = in_notebook or bool(sys.stderr and sys.stderr.isatty())
    if not isinstance(progress, bool):
        yield progress
        return
    # A notebook shows standard error as an alarm.
    stream = sys.stdout if in_notebook else sys.stderr
    started, width = time.monotonic(), 0

    def show(label: str, done: int, total: int) -> None:
        nonlocal width
        if time.monotonic() - started > QUIET_S:
            bar = "#" * (BAR_WIDTH * done // max(total, 1))
            line = f"[{bar:{BAR_WIDTH}}] {label}: {done} of {total}"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=stream, flush=True)

    try:
        yield show if progress else None
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
