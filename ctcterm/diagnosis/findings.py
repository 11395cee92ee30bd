"""What diagnosis finds, in words that every face shows alike. Times are the recording's."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

Verdict = Literal["normal", "abnormal", "unknown"]
# Levels at seconds from the left edge. None is not known.
Trace = Sequence[tuple[float, float | None]]


class Lane(NamedTuple):
    label: str
    good: Trace
    now: Trace
    is_bit: bool = True


class Comparison(NamedTuple):
    """This cycle beside a good one, which is drawn from the baseline's usual times and levels."""

    seconds: float
    lanes: Sequence[Lane]


class Suspect(NamedTuple):
    address: str
    name: str
    found: float
    expected: float
    headline: str  # "Waiting for I5 clampClosed (off)"
    evidence: str
    check: str  # what to go and look at
    channels: Sequence[str]  # that show it, its own first
    comparison: Comparison | None = None
    details: Mapping[str, str] = {}  # description, wire and terminal

    @property
    def label(self) -> str:
        return f"{self.address} {self.name}".rstrip()

    def as_json(self) -> dict[str, Any]:
        return {
            "address": self.address,
            "name": self.name,
            "is": self.found,
            "expected": self.expected,
            "evidence": self.evidence,
            "check": self.check,
            **self.details,
        }


class Diagnosis(NamedTuple):
    verdict: Verdict
    headline: str  # one line; empty while there is nothing to say
    suspects: Sequence[Suspect] = ()  # the likeliest first; none where the evidence is thin
    notes: Sequence[str] = ()  # sentences: the chain of stalled tasks, what is on, what freed it
    guesses: Sequence[str] = ()  # from symbol names alone, and to be shown as guesses
    since: float | None = None  # when the trouble, or the standstill, began
    since_is_exact: bool = True  # False if it was so when first seen
    still: bool = False  # every working task stands still, so nothing may look calm
    has_baseline: bool = False
    program_changed: bool = False
    halt: str = ""  # "The program is stopped", or its fault

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "headline": self.headline,
            "suspects": [suspect.as_json() for suspect in self.suspects],
            "notes": list(self.notes),
            "guesses": list(self.guesses),
            "still": self.still,
            "baseline": self.has_baseline,
            "program_changed": self.program_changed,
        }


NOT_LOOKED = Diagnosis("unknown", "")


class Stop(NamedTuple):
    time: float  # when it began, as far as that was seen
    alarm_at: float
    seconds: float
    diagnosis: Diagnosis  # at its clearest
    ended: bool  # False if it lasted to the end of what was seen
    was_learned: bool = False  # as a wait, by a lesson that the user vouches for

    @property
    def cause(self) -> str:
        """Empty if none can be named."""
        suspects = self.diagnosis.suspects
        return suspects[0].label if suspects else self.diagnosis.halt


class Slowed(NamedTuple):
    """A sensor that answers its output more slowly than in the baseline."""

    address: str
    name: str
    driver: str  # "O2 clampOn"
    usual: float
    now: float
    answers: int

    @property
    def label(self) -> str:
        return f"{self.address} {self.name}".rstrip()
