"""What the package raises."""

import os
from pathlib import Path


class Error(Exception):
    """Bad data or settings, with the message and the help that the command would print.

    Attributes:
        cause: What went wrong.
        help: How to mend it, if rytov knows.
        file: The file at fault, if there is one.
        line: The line at fault, counted from 1.
    """

    __module__ = "rytov"

    def __init__(
        self,
        cause: str,
        help: str | None = None,
        file: str | os.PathLike[str] | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(cause, help, file, line)
        self.cause = cause
        self.help = help
        self.file = None if file is None else Path(file)
        self.line = line

    def __str__(self) -> str:
        places = [self.file, self.line and f"line {self.line}"]
        place = ", ".join(str(part) for part in places if part)
        message = f"{place}: {self.cause}" if place else self.cause
        return f"{message}\n  help: {self.help}" if self.help else message


class LogWarning(UserWarning):
    """Something that `read_log` assumed, or a row that it could not read."""

    __module__ = "rytov"
