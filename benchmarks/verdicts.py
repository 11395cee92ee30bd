"""Asking `learn`, `why` and `stops` in this process, and marking the answers."""

import contextlib
import io
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal
from unittest import mock

from benchmarks.figure import Figure
from ctcterm.cli.main import main

Mark = Literal["right", "wrong", "none"]


@contextlib.contextmanager
def fresh_home() -> Iterator[Path]:
    """So that no machine is known beforehand, and none is left behind."""
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, CTCTERM_HOME=home):
        yield Path(home)


def _ask(command: str, files: Iterable[Path], machine: str | None) -> dict[str, Any]:
    words = [command, *map(str, files), "--json", *(("--machine", machine) if machine else ())]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        code = main(words)
    if code not in (0, 1) or not out.getvalue():
        raise RuntimeError(f"ctcterm {' '.join(words)} failed with {code}")
    return json.loads(out.getvalue())


def learn(files: Iterable[Path], machine: str) -> None:
    _ask("learn", files, machine)


def alarms(files: Iterable[Path], machine: str) -> int:
    return len(_ask("stops", files, machine)["stops"])


def is_abnormal(file: Path, machine: str) -> bool:
    return bool(_ask("why", [file], machine)["verdict"] == "abnormal")


def mark_why(file: Path, machine: str, causes: Sequence[str]) -> Mark:
    return mark(_ask("why", [file], machine), causes)


def unaided(file: Path, causes: Sequence[str]) -> tuple[bool, Mark]:
    """With no baseline: whether the standstill is told, and the mark of the first guess."""
    with contextlib.redirect_stderr(io.StringIO()):  # it names the machines that have one
        answer = _ask("why", [file], None)
    guessed = [{"address": guess.split()[0]} for guess in answer["guesses"]]
    return answer["still"], mark({"suspects": guessed}, causes)


def mark(answer: dict[str, Any], causes: Sequence[str]) -> Mark:
    """Only the first suspect counts."""
    if not answer["suspects"]:
        return "none"
    return "right" if answer["suspects"][0]["address"] in causes else "wrong"


def share(marks: Sequence[Mark], wanted: Mark) -> float:
    return marks.count(wanted) / len(marks)


def tally(marks: Sequence[Mark]) -> str:
    right, wrong = marks.count("right"), marks.count("wrong")
    return (
        f"cause first in {right} of {len(marks)} ({share(marks, 'right'):.1%}), "
        f"a wrong one in {wrong} ({share(marks, 'wrong'):.1%})"
    )


def print_figures(figures: Iterable[Figure]) -> int:
    """This gives an exit code: 1 if a target was missed."""
    missed = False
    for figure in figures:
        missed |= not figure.met
        note = "" if figure.met else " MISSED"
        print(f"| {figure.work} | {figure.result} | {figure.target}{note} |", flush=True)
    return int(missed)
