"""What diagnosis finds, as the commands print it: the answer first, and then the evidence."""

import shutil
import sys
import textwrap
from collections.abc import Callable
from typing import Any

from ctcterm.cli.output import is_plain_console
from ctcterm.diagnosis.findings import Diagnosis, Stop
from ctcterm.model.sample import iso_time
from ctcterm.model.text import sentence
from ctcterm.recording.comparison_art import draw_comparison
from ctcterm.recording.finding_words import GUESS, headline, program_notes

_NARROWEST, _WIDEST = 40, 100  # columns; longer lines are hard to read


def stop_as_json(stop: Stop, file: str, wall: Callable[[float], float]) -> dict[str, Any]:
    return {
        "time": iso_time(wall(stop.time)),
        "seconds": round(stop.seconds, 1),
        "suspects": [suspect.as_json() for suspect in stop.diagnosis.suspects],
        "headline": headline(stop.diagnosis),
        "alarm_time": iso_time(wall(stop.alarm_at)),
        "ended": stop.ended,
        "file": file,
    }


def diagnosis_lines(diagnosis: Diagnosis, since: str = "", *, indent: str = "") -> list[str]:
    width = min(max(shutil.get_terminal_size().columns - 1 - len(indent), _NARROWEST), _WIDEST)

    def wrapped(*texts: str) -> list[str]:
        if not sys.stdout.isatty():  # whole lines, for grep
            return [text for text in texts if text]
        return [
            line for text in texts for line in textwrap.wrap(text, width, subsequent_indent="    ")
        ]

    blocks = [wrapped(headline(diagnosis), since)]
    if diagnosis.suspects:
        first, *others = diagnosis.suspects
        blocks.append(wrapped(first.evidence and f"Evidence: {first.evidence}"))
        if first.comparison:
            blocks.append(draw_comparison(first.comparison, width, ascii_only=is_plain_console()))
        blocks.append(wrapped(first.check and f"What to check: {first.check}"))
        blocks.append(wrapped(*(f"Also suspect: {s.label}: {s.evidence}" for s in others)))
    blocks.append(wrapped(*map(sentence, diagnosis.notes), *program_notes(diagnosis)))
    blocks.append(wrapped(*(f"{GUESS}: {guess}" for guess in diagnosis.guesses)))
    return [line and indent + line for block in blocks if block for line in ("", *block)][1:]
