"""The Why panel: what has stopped the machine, the evidence for that, and the task tree."""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from ctcterm.diagnosis.findings import Diagnosis, Stop
from ctcterm.diagnosis.telling.untaught import NO_BASELINE
from ctcterm.model.address import RUN, TASKS
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.task_words import fault_lines
from ctcterm.model.tasks import Task, TaskTree
from ctcterm.model.text import count, duration
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.setup_actions import recovery_actions, shown_state
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.why_tables import point_table, stop_table
from ctcterm.tui.verdict import (
    addresses_of,
    present_diagnosis,
    suspect_channels,
    unconfirmed_machine,
)
from ctcterm.tui.widgets.answer_art import Drawing, drawings_of, labelled
from ctcterm.tui.widgets.canvas import Line, wrap
from ctcterm.tui.widgets.task_art import draw_tasks

if TYPE_CHECKING:
    from ctcterm.recording.judging import Review

_PAST_SECONDS = 2.0  # between looks at the stops and the baseline, which the recorder must lock


class WhyPanel(Panel):
    about = (
        "What has stopped the machine, judged by its baseline: what ctcterm has learned from "
        "watching it run well. Below the evidence stand the program's tasks and their steps; "
        "and, if there is room, the points that are on or have moved, and the stops."
    )

    filters = True  # the tasks

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._drawn_for: object = None
        self._drawings: list[Drawing] = []
        self._stops: Sequence[Stop] = ()
        self._past: list[tuple[str, str]] = []
        self._past_at = -math.inf
        self._suspect: object = None
        self._place = ""
        self._review: Review | None = None  # of a replay; a night's takes a while to make

    def own_actions(self) -> list[Action]:
        diagnosis = present_diagnosis(self.session)
        actions = [
            Action(
                "l",
                "List stops",
                "List the stops, their causes and the sensors that have slowed.",
                self._list_stops,
            ),
            Action(
                "a",
                "Add",
                "Add what shows the suspect to the watch list.",
                self._add,
                on_bar=bool(diagnosis.suspects),
            ),
        ]
        if isinstance(self.session, LiveSession):
            actions += [
                Action(
                    "n",
                    "Normal",
                    "Say that this stop, or the last, was normal. It asks first.",
                    self._call_normal,
                    on_bar=diagnosis.verdict == "abnormal",
                ),
                Action(
                    "f",
                    "Afresh",
                    "Forget the baseline and start it afresh. It asks first.",
                    self._start_afresh,
                    on_bar=diagnosis.program_changed,
                ),
            ]
        return [*recovery_actions(self.talk, self.session, "F"), *actions, *self._controls()]

    def _suspects(self) -> list[Chosen]:
        names = self.source.names
        return [
            Chosen(names.label(address), address=address)
            for suspect in present_diagnosis(self.session).suspects
            for address in addresses_of(suspect.channels, names)
        ]

    def _task_row(self, task: Task) -> str:
        return f"Task {task.number}\t{self.source.names.step(task.step)}"

    def _shown_tasks(self) -> list[Task]:
        tree = self.source.sample(TASKS).value
        tasks = tree.tasks if isinstance(tree, TaskTree) else ()
        return [task for task in tasks if self.sieve.passes(self._task_row(task))]

    def chosen(self) -> Chosen:
        return next(iter(self._suspects()), Chosen())

    def nameable(self) -> list[Chosen]:
        steps = [Chosen(self._task_row(task), step=task.step) for task in self._shown_tasks()]
        return list(dict.fromkeys([*self._suspects(), *steps]))

    def copies(self) -> dict[str, str]:
        is_fresh = self.source.sample(TASKS).quality == "fresh"
        return {
            "The tasks": "\n".join(map(self._task_row, self._shown_tasks())) if is_fresh else ""
        }

    def caption(self) -> str:
        return self._place

    def _controls(self) -> list[Action]:
        """Start and stop work also where the tree cannot be read."""
        if not self.source.profile or "control" not in self.source.profile.features:
            return []
        return [
            Action(
                "S",
                "Start",
                "Start the program. It needs arming, and asks twice.",
                partial(self._control, "start"),
            ),
            Action(
                "X",
                "Stop",
                "Stop the program. It needs arming, and asks twice.",
                partial(self._control, "stop"),
            ),
            Action(
                "R",
                "Reset",
                "Reset the program and leave it stopped. It needs arming, and asks twice.",
                partial(self._control, "reset"),
            ),
        ]

    async def _control(self, action: str) -> None:
        from ctcterm.tui.flows.writing import write

        await write(self.talk, self.session, RUN, action)

    async def _list_stops(self) -> None:
        from ctcterm.tui.flows import stops

        session = self.session
        if isinstance(session, LiveSession):
            await stops.list_live_stops(self.talk, session)
        elif isinstance(session, ReplaySession):
            self._review = self._review or await stops.find_stops(self.talk, session)
            await stops.go_to_stop(self.talk, session, self._review)

    async def _call_normal(self) -> None:
        from ctcterm.tui.flows.baseline import call_normal

        assert isinstance(self.session, LiveSession)
        await call_normal(self.talk, self.session)
        self._past_at = -math.inf

    async def _start_afresh(self) -> None:
        from ctcterm.tui.flows.baseline import start_afresh

        assert isinstance(self.session, LiveSession)
        await start_afresh(self.talk, self.session)
        self._past_at = -math.inf

    def _add(self) -> None:
        session = self.session
        addresses = addresses_of(suspect_channels(session), self.source.names)
        if not addresses:
            raise UsageError("there is no suspect to add to the watch list")
        session.lists.replace([*session.lists.addresses, *addresses])
        session.lists.edited = True
        session.lists_changed()
        self.talk.say(f"On the watch list: {', '.join(map(str, addresses))}", "good")

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        diagnosis = present_diagnosis(self.session)
        if self._suspect != (suspect := [s.address for s in diagnosis.suspects[:1]]):
            self._suspect, self.cursor.index = suspect, 0  # a new answer is not left out of sight
        state = self._run_state(width)
        is_amiss = bool(state or diagnosis.headline or diagnosis.still)
        self.counts_seconds = "tasks" in profile.features or is_amiss
        told = diagnosis._replace(headline="") if state else diagnosis  # it would say the same
        if unconfirmed_machine(self.session):  # it may well have one, as the lead says
            told = told._replace(notes=[note for note in told.notes if note != NO_BASELINE])
        if self._drawn_for != (told, width):
            self._drawn_for = (told, width)
            self._drawings = drawings_of(told, width)
        if self.sieve:
            return self._window([self._tasks(profile, width)], height)
        # The run state is read sooner than it is judged.
        lead = [] if state and diagnosis.verdict == "normal" else self._lead(diagnosis, width)
        tasks, past = self._tasks(profile, width), self._stops_and_baseline(width)
        for answer, further in self._drawings:
            paragraphs = [each for each in (state, lead, *answer, tasks, *further) if each]
            spare = height - len(past) - sum(len(each) + 1 for each in paragraphs)
            if spare >= 0:
                break
        tables = self._tables(profile, spare, with_points=is_amiss)
        return self._window([*paragraphs, *tables, past], height)

    def _tables(self, profile: Profile, room: int, *, with_points: bool) -> list[list[Line]]:
        """They take only rows that are free, each with a blank one after it."""
        stops = self._review.stops if self._review else self._stops
        kept = min(len(stops) + 2, room // 2) if stops else 0
        points = point_table(self.session, profile, room - kept - 1) if with_points else []
        room -= len(points) + bool(points)
        tables = points, stop_table(stops, self.session.history.recording.wall, room - 1)
        return [table for table in tables if table]

    def _window(self, paragraphs: list[list[Line]], height: int) -> list[Line]:
        """Blank lines are given up before anything has to scroll."""
        lines = [line for paragraph in paragraphs for line in ([], *paragraph)][1:]
        if len(lines) > height:
            lines = [line for paragraph in paragraphs for line in paragraph]
        shown = self.cursor.page_window(len(lines), height)
        place = f"↑↓ lines {shown.start + 1} to {shown.stop} of {len(lines)}"
        if self.on_chosen:
            place = f"↓ {count(len(lines) - shown.stop, 'more line')} in the panel itself"
        self._place = place if len(lines) > height else ""
        return lines[shown.start : shown.stop]

    def _run_state(self, width: int) -> list[Line]:
        if not (status := shown_state(self.session)):
            return []
        if status.fault:
            what, advice = fault_lines(status.fault, self.source.names)
            return [*wrap(what, width, "bad bold"), *wrap(advice, width)]
        return wrap("The program is stopped.", width, "warn bold") if status.stopped else []

    def _lead(self, diagnosis: Diagnosis, width: int) -> list[Line]:
        """Why there is no answer, or that none is needed."""
        session = self.session
        if self.source.state.phase != "up":
            return wrap("Nothing can be judged without a link.", width, "warn bold")
        if (name := unconfirmed_machine(session)) and not diagnosis.has_baseline:
            text = f"If this is {name}, press y: its baseline is then used to say what is wrong."
            return wrap(text, width, "warn bold")
        if diagnosis.headline:
            return []
        if diagnosis.verdict == "normal":
            return wrap("Nothing is unusual.", width, "good bold")
        if isinstance(session, LiveSession) and not session.recorder.in_background:
            return wrap("Not judged, as background recording is off. r switches it on.", width)
        return wrap("Not judged yet.", width, "bold")

    def _tasks(self, profile: Profile, width: int) -> list[Line]:
        if "tasks" not in profile.features:
            return labelled("Tasks", [profile.missing.get("tasks", "")], width, "quiet")
        self.want([TASKS])
        sample = self.source.sample(TASKS)
        if not isinstance(sample.value, TaskTree):
            return labelled("Tasks", [sample.reason], width, "quiet")
        fresh = sample.quality == "fresh"
        lines = draw_tasks(self.session, sample.value, self._shown_tasks(), width, fresh=fresh)
        if fresh:
            return lines
        stale = f"STALE ({sample.reason}): this is how it last stood."
        return [*wrap(stale, width, "warn bold"), *lines]

    def _stops_and_baseline(self, width: int) -> list[Line]:
        if isinstance(self.session, ReplaySession):
            return labelled("Baseline", [_baseline_words(self.session)], width)
        assert isinstance(self.session, LiveSession)
        if time.perf_counter() - self._past_at > _PAST_SECONDS:
            recorder, self._past_at = self.session.recorder, time.perf_counter()
            self._past, self._stops = [], recorder.stops()
            if stops := self._stops:
                lost = duration(sum(stop.seconds for stop in stops))
                self._past.append(("Stops", f"{len(stops)} while watching, {lost} in all"))
            if slowed := recorder.slowed():
                self._past.append(("Slower", ", ".join(each.label for each in slowed)))
            name = unconfirmed_machine(self.session)
            waiting = f"none is used until you say whether this is {name}"
            self._past.append(("Baseline", waiting if name else recorder.baseline_summary()))
        return [line for label, text in self._past for line in labelled(label, [text], width)]


def _baseline_words(session: ReplaySession) -> str:
    if baseline := session.replay.baseline:
        return f"{duration(baseline.seconds)} of healthy running. Press l to look for stops"
    trouble = session.replay.baseline_trouble
    return trouble or "none, so this is what was said at the time. Press l to look for stops"
