"""A search: rounds of looks, each of which leaves fewer candidates. It only reads."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.options import Progress
from ctcterm.model.profile import Bank
from ctcterm.service.finder.scope import Scope, read_scope, searchable_banks
from ctcterm.service.finder.traces import Question, Trace

WATCH_SECONDS = 5.0  # about a machine cycle
_FEWEST_LOOKS = 3  # with two, whatever wanders would count up half the time
_REST_SECONDS = 0.05  # between looks, so that a fast link is not kept busy for nothing


class Candidate(NamedTuple):
    address: Address
    trace: Trace  # of the last round
    doubt: str = ""  # why some round could not judge it, and so kept it


class Round(NamedTuple):
    words: str
    candidates: list[Candidate]  # those in doubt come last
    out_of: int
    looks: int

    @property
    def doubtful(self) -> int:
        return sum(bool(candidate.doubt) for candidate in self.candidates)


class Looks:
    """The readings of one round. Each is made for it: no earlier or polled value is used."""

    def __init__(self, engine: Engine, scope: Scope, addresses: Sequence[Address]) -> None:
        self._engine, self._profile = engine, engine.describe()
        self.scope = scope
        self.traces = {address: Trace() for address in addresses}
        self.count = 0

    def take(self, progress: Progress | None = None) -> None:
        if progress:  # a quick read never calls it, and it is also the way to cancel
            progress(0, len(self.traces))
        scan = self._engine.read(list(self.traces), progress)
        if self._engine.profile is not self._profile:
            raise LinkError("the link was lost on the way, so this round does not count")
        for address, value in scan.values.items():
            self.traces[address].add(value)
        for address, reason in scan.errors.items():
            self.traces[address].failure = reason
        self.count += 1

    def take_for(self, seconds: float, progress: Progress) -> None:
        """Look again and again. It takes longer where the line is too slow for a few looks."""
        clock = self._engine.clock
        began = clock.now()

        def tell(done: float, total: float) -> None:
            by_looks = (self.count + done / max(total, 1)) / _FEWEST_LOOKS
            progress(min(by_looks, (clock.now() - began) / seconds, 1), 1)

        while self.count < _FEWEST_LOOKS or clock.now() - began < seconds:
            self.take(tell)
            clock.sleep(_REST_SECONDS)


class Search:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._profile = engine.describe()
        self.banks: list[Bank] = searchable_banks(self._profile)
        self.scope: Scope | None = None
        self.rounds: list[Round] = []

    @property
    def candidates(self) -> list[Candidate]:
        return self.rounds[-1].candidates if self.rounds else []

    @property
    def displays(self) -> list[Display]:
        return list(self._engine.names.displays.values())

    def begin_round(self, progress: Progress | None = None) -> Looks:
        """Nothing changes until `end_round`, so a round can be given up at any point."""
        if not self._engine.describe().is_like(self._profile):
            raise UsageError("another device is answering now: start afresh")
        if not self.rounds:
            scope = read_scope(self._engine, self.banks, progress)
            return Looks(self._engine, scope, scope.addresses)
        if not self.candidates:
            raise UsageError("nothing is left: go back a round, or start afresh")
        assert self.scope
        return Looks(self._engine, self.scope, [each.address for each in self.candidates])

    def end_round(self, looks: Looks, question: Question) -> Round:
        doubts = {candidate.address: candidate.doubt for candidate in self.candidates}
        kept = []
        for address, trace in looks.traces.items():
            answer = question.answer(trace)
            if answer is None:
                doubt = f"unread in round {len(self.rounds) + 1}: {trace.failure}"
                kept.append(Candidate(address, trace, doubt))
            elif answer:
                kept.append(Candidate(address, trace, doubts.get(address, "")))
        kept.sort(key=lambda candidate: bool(candidate.doubt))
        self.scope = looks.scope
        self.rounds.append(Round(question.words, kept, len(looks.traces), looks.count))
        return self.rounds[-1]

    def drop_doubtful(self) -> Round:
        sure = [candidate for candidate in self.candidates if not candidate.doubt]
        self.rounds.append(Round("was always read", sure, len(self.candidates), 0))
        return self.rounds[-1]

    def go_back(self) -> Round:
        if not self.rounds:
            raise UsageError("there is no round to take back")
        return self.rounds.pop()
