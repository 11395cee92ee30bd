"""Drawing a diagnosis: the answer first, and then the evidence."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.diagnosis.findings import Diagnosis, Suspect
from ctcterm.recording.comparison_art import comparison_rows
from ctcterm.recording.finding_words import program_notes
from ctcterm.tui.verdict import full_stop
from ctcterm.tui.widgets.canvas import Line, wrap

_LABEL_WIDTH = 10  # cells, for the longest label and a space on each side


def labelled(label: str, texts: Sequence[str], width: int, roles: str = "") -> list[Line]:
    """Sentences beside their label, each on a line of its own."""
    indent = " " * _LABEL_WIDTH
    lines = [line for text in texts if text for line in wrap(full_stop(text), width, roles, indent)]
    if lines:
        first = lines[0][0][0].removeprefix(indent)
        lines[0] = [(f" {label}".ljust(_LABEL_WIDTH), "accent bold"), (first, roles)]
    return lines


class Drawing(NamedTuple):
    """In paragraphs, of which some may be empty."""

    answer: list[list[Line]]
    further: list[list[Line]]


def drawings_of(diagnosis: Diagnosis, width: int) -> list[Drawing]:
    """From the one that needs the most rows to the one that needs the fewest."""
    small, large = (_answer(diagnosis, width, large=large) for large in (False, True))
    told, pictured = (_further_evidence(diagnosis, width, pictured=each) for each in (False, True))
    return [Drawing(large, pictured), Drawing(small, pictured), Drawing(small, told)]


def _answer(diagnosis: Diagnosis, width: int, *, large: bool) -> list[list[Line]]:
    paragraphs = []
    if diagnosis.suspects:
        first, *others = diagnosis.suspects
        paragraphs += [
            [
                *wrap(first.headline, width, "warn bold"),
                *labelled("Evidence", [first.evidence], width),
            ],
            _comparison(first, width, large=large),
            labelled("Check", [first.check], width, "bold"),
            labelled("Or else", [suspect.headline for suspect in others], width, "warn"),
        ]
    elif diagnosis.headline:
        roles = "warn bold" if diagnosis.verdict == "abnormal" else "bold"
        paragraphs.append(wrap(diagnosis.headline, width, roles))
    guesses = ["From the names alone, with no evidence", *diagnosis.guesses]
    return [
        *paragraphs,
        labelled("Notes", diagnosis.notes, width),
        labelled("Guess", guesses, width) if diagnosis.guesses else [],
        labelled("Program", program_notes(diagnosis), width, "warn"),
    ]


def _further_evidence(diagnosis: Diagnosis, width: int, *, pictured: bool) -> list[list[Line]]:
    """For the less likely suspects. It stands apart, as it would push the tasks out of sight."""
    return [
        [
            *wrap(f"If it is {suspect.label}", width, "head"),
            *labelled("Evidence", [suspect.evidence], width),
            *(_comparison(suspect, width) if pictured else []),
            *labelled("Check", [suspect.check], width),
        ]
        for suspect in diagnosis.suspects[1:]
    ]


def _comparison(suspect: Suspect, width: int, *, large: bool = False) -> list[Line]:
    rows = comparison_rows(suspect.comparison, width - 2, large=large) if suspect.comparison else []
    return [[(f" {text}", "accent" if tag == "now" else "quiet")] for tag, text in rows]
