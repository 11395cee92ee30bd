"""Results go to standard output; progress, warnings and questions to standard error."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence

from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.text import visible


class _Output:
    outlasts_reader = False


def outlast_reader(*, wanted: bool) -> None:
    """A closed pipe ends a command with exit 0, which one that writes must first have earned."""
    _Output.outlasts_reader = wanted


def discard_output() -> None:
    """Once nobody reads it; or Python complains again as it exits."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def emit(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL
            if not _Output.outlasts_reader:
                raise BrokenPipeError from None
            discard_output()
            return
        raise CtctermError(f"cannot write the output: {error.strerror}") from None


def is_plain_console() -> bool:
    """Whether drawings must keep to ASCII."""
    encoding = sys.stdout.encoding or "utf-8"  # a program that captures the text may have none
    return bool(os.environ.get("CTCTERM_ASCII")) or "utf" not in encoding.lower()


def say(*lines: str) -> None:
    emit("".join(visible(line) + "\n" for line in lines))


def say_json(document: object) -> None:
    import json

    emit(json.dumps(document) + "\n")


def say_columns(rows: Sequence[Sequence[object]], *, right: bool = False) -> None:
    cells = [[visible(str(cell)) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), 40) for column in zip(*cells, strict=True)]
    pad = str.rjust if right else str.ljust
    used = [n for n, width in enumerate(widths) if width]
    say(*("  ".join(pad(row[n], widths[n]) for n in used).rstrip() for row in cells))


def warn(*lines: str, bell: bool = False) -> None:
    with contextlib.suppress(OSError):
        sys.stderr.write("\a" * bell + "".join(visible(line) + "\n" for line in lines))
        sys.stderr.flush()


def confirm(question: str, *, yes: bool) -> None:
    """Return only if the user agrees."""
    if yes:
        return
    if not sys.stdin or not sys.stdin.isatty():
        raise UsageError(
            "nothing was written. There is no terminal to ask on: pass --yes to go ahead"
        )
    sys.stderr.write(f"{visible(question)} [y/N] ")
    sys.stderr.flush()
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise UsageError("nothing was written")


def refuse_hazards(hazards: Iterable[str], *, force: bool) -> None:
    if not force and (hazard := next(filter(None, hazards), "")):
        raise UsageError(f"{hazard}. Nothing was written: pass --force if you mean it")


def warn_of(cautions: Iterable[str]) -> None:
    warn(*(f"Warning: {caution}" for caution in dict.fromkeys(cautions) if caution))


class Bar:
    """A progress bar on a terminal; elsewhere a line now and then."""

    def __init__(self, label: str) -> None:
        self.label = label
        self._calls = 0
        self._last = self._told = ""

    def __call__(self, done: float, total: float) -> None:
        part = min(done / total, 1.0) if total else 0.0
        self._calls += 1
        # Kermit may tell no size, and a bar that stays at 0% looks like a hang.
        how_far = f"{part:.0%}" if total or not done else f"{done:,.0f} so far"
        if sys.stderr.isatty():
            self._draw(f"[{'#' * int(20 * part):.<20}] {how_far:>4}  {visible(self.label)}"[:79])
        elif self._calls % 50 == 20 and how_far != self._told:
            self._told = how_far
            warn(f"{self.label}: {how_far}")

    def report(self, label: str, done: float, total: float) -> None:
        if label != self.label and not sys.stderr.isatty():
            warn(f"{label}...")
        self.label, self._calls = label, 0
        self(done, total)

    def part(self, number: int, parts: int) -> Callable[[float, float], None]:
        """The progress of one of several like parts, counted from 0."""
        return lambda done, total: self(number + (done / total if total else 1), parts)

    def _draw(self, text: str) -> None:
        if text != self._last:
            sys.stderr.write(f"\r{text.ljust(len(self._last))}\r")
            sys.stderr.flush()
            self._last = text

    def clear(self) -> None:
        self._draw("")


@contextlib.contextmanager
def progress(label: str) -> Iterator[Bar]:
    bar = Bar(label)
    try:
        yield bar
    finally:
        bar.clear()
