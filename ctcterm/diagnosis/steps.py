"""Why is it stuck? Learning how long each step takes, and which inputs end it."""

from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.names import Names
from ctcterm.model.tasks import TaskTree
from ctcterm.model.text import duration

FEWEST_CYCLES = 8
_KEPT_CYCLES = 100
_JUST_BEFORE = 1.0  # seconds
_USUALLY = 0.9
_FEWEST_SIGHTINGS = 5

Edge = tuple[Address, int]


class Visit(NamedTuple):
    step: int
    since: float
    whole: bool  # whether its beginning was seen
    waits_for_tasks: bool
    watched_since: float  # without a break, with the program running


class Sighting(NamedTuple):
    """An edge came between two samples. Inputs may be sampled at different times."""

    after: float
    by: float


class Suspect(NamedTuple):
    address: Address
    level: int
    seen: int


class Overstay(NamedTuple):
    task: int
    step: int
    seconds: float
    usual: float
    cycles: int
    suspects: list[Suspect]
    whole: bool

    def words(self, names: Names) -> str:
        taken = ("" if self.whole else "over ") + duration(self.seconds)
        text = (
            f"Task {self.task} has been in {names.step(self.step)} for {taken}, "
            f"usually {duration(self.usual)}"
        )
        if not self.suspects:
            return f"{text} (over {self.cycles} cycles); no input usually ends it"
        (address, level, seen), *others = self.suspects
        went, now = ("came on", "off") if level else ("went off", "on")
        text += (
            f"; in {seen} of {self.cycles} cycles {names.label(address)} "
            f"{went} before it ended, and it is {now}"
        )
        also = ", ".join(names.label(other.address) for other in others[:2])
        return f"{text}. Just as likely: {also}" if also else text


@dataclass
class _Habit:
    """A step's recent cycles: how long each took, and the edges that came near its end."""

    cycles: deque[tuple[float, dict[Edge, Sighting]]] = field(
        default_factory=lambda: deque(maxlen=_KEPT_CYCLES)
    )
    overstays: deque[float] = field(default_factory=lambda: deque(maxlen=10))
    sightings: Counter[Edge] = field(default_factory=Counter)  # over all its cycles
    usual: float = 0.0
    limit: float = float("inf")

    def add(self, seconds: float, edges: dict[Edge, Sighting], period: float) -> None:
        from statistics import fmean, median, pstdev  # not before the first frame

        if seconds > self.limit:  # a jam teaches nothing, unless it proves to be a habit
            self.overstays.append(seconds)
            if sum(abs(other - seconds) < 0.1 * seconds for other in self.overstays) < 3:
                return
        self.cycles.append((seconds, edges))
        self.sightings.update(edges.keys())
        taken = [seconds for seconds, _ in self.cycles]
        self.usual = median(taken)
        if len(taken) >= FEWEST_CYCLES:
            mean = fmean(taken)
            spread = (12 + 40 / len(taken)) * pstdev(taken, mean)
            self.limit = max(2 * max(taken), max(taken) + 1 + 2 * period, mean + spread)


class StepWatcher:
    """Fed on one thread; `visits` and `overstays` are replaced whole, so others may read them."""

    def __init__(self) -> None:
        self.visits: dict[int, Visit] = {}
        self.overstays: list[Overstay] = []
        self._habits: dict[int, _Habit] = {}
        self._levels: dict[Address, int] = {}
        self._edges: deque[tuple[Sighting, Edge]] = deque(maxlen=4000)
        self._edge_counts: Counter[Edge] = Counter()
        self._changed_at: dict[Address, float] = {}
        self._ended: list[tuple[Visit, float]] = []
        self._seen_at: float | None = None
        self._inputs_at = self._period = 0.0

    def usual(self, step: int) -> float | None:
        habit = self._habits.get(step)
        return habit.usual if habit and len(habit.cycles) >= 3 else None

    def lose_track(self) -> None:
        self.visits, self.overstays, self._ended, self._seen_at = {}, [], [], None
        self._levels.clear()

    def on_inputs(self, time: float, changed: Mapping[Address, tuple[int, float]]) -> None:
        """Called for each sample, with each new level and when its input was sampled before."""
        self._inputs_at = time
        for address, (level, before) in changed.items():
            if self._levels.get(address, level) != level:
                self._edges.append((Sighting(before, time), (address, level)))
                self._edge_counts[address, level] += 1
                self._changed_at[address] = time
            self._levels[address] = level

    def on_tasks(self, time: float, tree: TaskTree) -> None:
        # The inputs have been sampled since these ended, so whatever ended them has been seen.
        for ended, end in self._ended:
            self._learn(ended, end)
        self._ended = []
        gap = None if self._seen_at is None else time - self._seen_at
        running = not tree.status.stopped and not tree.status.fault
        watched = running and gap is not None and gap < 3 + 5 * self._period
        if gap is not None:
            self._period += (min(gap, 10) - self._period) * 0.2
        visits = {}
        for task in tree.tasks:
            visit = self.visits.get(task.number)
            if visit and visit.step == task.step:
                visits[task.number] = visit._replace(
                    whole=visit.whole and watched,
                    waits_for_tasks=bool(task.children),
                    watched_since=visit.watched_since if watched else time,
                )
            else:
                visits[task.number] = Visit(task.step, time, watched, bool(task.children), time)
        self._ended = [
            (visit, time)
            for number, visit in self.visits.items()
            if watched and visit.whole and (number not in visits or visits[number].since == time)
        ]
        self.visits, self._seen_at = visits, time
        found = (self._overstay(number, visit, time) for number, visit in visits.items())
        self.overstays = sorted(filter(None, found), key=lambda o: (not o.suspects, -o.seconds))

    def _learn(self, visit: Visit, end: float) -> None:
        earliest = max(visit.since, end - _JUST_BEFORE) - 1.5 * self._period
        edges: dict[Edge, Sighting] = {}
        for sighting, edge in reversed(self._edges):
            if sighting.by < earliest:
                break
            edges.setdefault(edge, sighting)
        if visit.step in self._habits or len(self._habits) < 2000:
            self._habits.setdefault(visit.step, _Habit()).add(
                end - visit.since, edges, self._period
            )

    def _overstay(self, task: int, visit: Visit, now: float) -> Overstay | None:
        habit = self._habits.get(visit.step)
        taken = now - visit.watched_since
        if habit is None or visit.waits_for_tasks or taken <= habit.limit:
            return None
        cycles = [edges for _, edges in habit.cycles]
        overdue_since = visit.watched_since + 1.2 * habit.usual + 2 * self._period
        inputs_known = now - self._inputs_at < 3 + 5 * self._period

        def belongs(edge: Edge, seen: int) -> bool:
            """A sensor that is only touched is often missed; but it is never seen elsewhere."""
            only_here = habit.sightings[edge] >= _USUALLY * self._edge_counts[edge]
            return seen >= _USUALLY * len(cycles) or (seen >= _FEWEST_SIGHTINGS and only_here)

        missing = [
            Suspect(address, level, seen)
            for (address, level), seen in Counter(
                edge for edges in cycles for edge in edges
            ).items()
            if inputs_known
            and belongs((address, level), seen)
            and self._levels.get(address, level) != level
            and self._changed_at.get(address, 0.0) < overdue_since  # or it just keeps toggling
        ]

        def seen_later(suspect: Suspect) -> int:
            """What the next step causes is missing too, but the cause is never seen after it."""
            edge = suspect[:2]
            return sum(
                edges[edge].after >= edges[other[:2]].by
                for edges in cycles
                for other in missing
                if other != suspect and edge in edges and other[:2] in edges
            )

        fewest = min(map(seen_later, missing), default=0)
        suspects = sorted((s for s in missing if seen_later(s) == fewest), key=lambda s: -s.level)
        return Overstay(task, visit.step, taken, habit.usual, len(cycles), suspects, visit.whole)
