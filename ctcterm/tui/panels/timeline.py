"""The timeline: lanes on one time axis, two cursors, and the ordered list of changes."""

import math
from collections.abc import Sequence
from functools import partial

from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.text import clock_time, duration
from ctcterm.recording import lanes as recorded
from ctcterm.recording.lanes import Lane
from ctcterm.recording.replay import next_change, next_trigger
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.verdict import SUSPECT_MARK, suspect_channels
from ctcterm.tui.widgets.canvas import Line, Span, fit, merged, width_of
from ctcterm.tui.widgets.lane_art import draw_lane
from ctcterm.tui.widgets.time_view import TimeView

_LIST_BESIDE_FROM, _LIST_WIDTH, _LIST_LINES = 110, 42, 4
_UNEVEN_RATIO = 1.5  # sampling periods closer than this are told as one
_TENTHS_BELOW = 60  # seconds of span; wider, a column is about a second or more
_MOST_TRIGGERS = 50  # marked on the axis, which has few more columns than that
_RELIST_SECONDS = 5  # between looks at which channels the change list leaves out


class TimelinePanel(Panel):
    about = (
        "What the recorder holds. ░ is a gap in the data, and ▒ a pulse too short for this zoom. "
        "A pulse shorter than the sampling period can be "
        "missed altogether. ← and → move the cursor. ! marks the lanes that show the suspect."
    )
    wants_width = True
    needs_profile = False

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._recording = session.history.recording
        self._replay = session.replay if isinstance(session, ReplaySession) else None
        self._view = TimeView(self._recording, self._replay)
        self._left_edge = 0
        self._drawn: tuple[object, list[Line]] = (None, [])
        self._unlisted: tuple[float, list[str]] = (-math.inf, [])
        self._suspect: Sequence[str] = ()
        self._leading: Sequence[str] = ()  # the last suspect's, so that no lane jumps as it clears

    def own_actions(self) -> list[Action]:
        moving = [
            Action(
                ",",
                "Back",
                "Move the cursor to the change before.",
                partial(self._step, forwards=False),
            ),
            Action(
                ".",
                "Step",
                "Move the cursor to the next change.",
                partial(self._step, forwards=True),
                on_bar=False,
            ),
            Action("j", "Trigger", "Jump to the next trigger.", self._jump),
        ]
        return [
            Action("+ =", "In", "Zoom in.", partial(self._view.zoom, -1)),
            Action("-", "Out", "Zoom out.", partial(self._view.zoom, 1)),
            Action(
                "m",
                "Measure",
                "Leave a second cursor here, to measure from; or take it away.",
                self._view.toggle_mark,
            ),
            *(moving if self._replay is None else []),
            Action(
                "[ shift+left",
                "Earlier",
                "Pan back by half a screen.",
                lambda: self._view.pan(-0.5),
                on_bar=False,
            ),
            Action(
                "] shift+right",
                "Later",
                "Pan on by half a screen.",
                lambda: self._view.pan(0.5),
                on_bar=False,
            ),
            Action(
                "end",
                "End" if self._replay else "Live",
                "Go to the end, and follow the present.",
                self._view.follow,
                on_bar=self._view.is_moved,
            ),
        ]

    def _clock_time(self, time: float) -> str:
        return clock_time(self._recording.wall(time))

    def _step(self, *, forwards: bool) -> None:
        self._view.go(
            next_change(self._recording, self.source.names, self._view.time, forwards=forwards)
            or self._view.time
        )

    def _jump(self) -> None:
        last = self._recording.at("trigger", math.inf)
        if last is None:
            raise UsageError("no trigger has fired yet")
        following = next_trigger(self._recording, self._view.time) if self._view.is_moved else None
        self._view.go(following or last.time)

    def navigate(self, key: str) -> bool:
        steps = {"left": -1, "right": 1, "home": -math.inf}
        if key in steps:
            self._view.go(self._view.time + steps[key] * self._view.span / self._view.columns)
        return key in steps or self.cursor.take_key(key)

    def point_at(self, x: int, y: int) -> None:
        if 0 <= x - self._left_edge < self._view.columns:
            self._view.go(
                self._view.edges()[0]
                + (x - self._left_edge + 0.5) * self._view.span / self._view.columns
            )

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        self._suspect = suspect_channels(self.session)
        self._leading = self._suspect or self._leading
        key = (self._suspect, width, height, self._view.state, self.cursor.index)
        if key != self._drawn[0]:
            self._drawn = key, self._paint(width, height)
        return self._drawn[1]

    def _lanes(self) -> list[Lane]:
        """The suspect's come first, also one that has never moved."""
        names, channels = self.source.names, self._recording.channels
        leading = [recorded.lane_of(name, names) for name in self._leading if name in channels]
        lanes = [*filter(None, leading), *recorded.lanes_of(self._recording, names)]
        return list(dict.fromkeys(lanes))

    def _paint(self, width: int, height: int) -> list[Line]:
        lanes = self._lanes()
        if not lanes:
            return self.empty(
                "Nothing is recorded yet. Watched values, "
                "I/O and task steps appear here as they change.",
                width,
            )
        beside = width >= _LIST_BESIDE_FROM
        plot_width, plot_height = (
            (width - _LIST_WIDTH, height) if beside else (width, height - _LIST_LINES)
        )
        label_width, value_width = (20, 16) if beside else (15, 7)
        self._left_edge = label_width + value_width + 2
        self._view.columns = max(plot_width - self._left_edge - 1, 4)
        start, end = self._view.edges()
        tall = (
            2 if sum(2 if lane.kind == "number" else 1 for lane in lanes) <= plot_height - 2 else 1
        )
        shown = self.cursor.page_window(len(lanes), max(plot_height - 2, 1))
        lines = [
            self._summary(lanes[shown.start : shown.stop]),
            self._axis(start, len(lanes) - shown.stop),
        ]
        for lane in lanes[shown.start : shown.stop]:
            lines += self._lane_lines(lane, start, end, tall, label_width, value_width)
        lines += [[]] * (plot_height - len(lines))
        if not beside:
            return lines + self._change_list(_LIST_LINES, 1)
        listed = [[], [(" Changes", "head")], *self._change_list(height - 2, (height - 2) // 3)]
        listed += [[]] * (height - len(listed))
        rule = [[("│", "quiet")] if y else [] for y in range(height)]
        return [
            [*left, (" " * (plot_width - 1 - width_of(left)), ""), *bar, *right]
            for left, bar, right in zip(lines, rule, listed, strict=False)
        ]

    def _summary(self, lanes: list[Lane]) -> Line:
        live = self._view.is_live
        line: Line = [
            (
                " LIVE" if live else f" {self._clock_time(self._view.time)}",
                "good bold" if live else "bold",
            )
        ]
        if self._view.mark is not None:
            line.append(
                (f"  {abs(self._view.time - self._view.mark):.3f} s from the mark", "warn bold")
            )
        line.append((f"  span {duration(self._view.span).replace('.0 ', ' ')}", "quiet"))
        if periods := recorded.sampling(self._recording, lanes):
            shortest, longest = map(duration, periods)
            uneven = periods[1] > _UNEVEN_RATIO * periods[0]
            every = f"{shortest} to {longest}" if uneven else shortest
            line.append((f"  sampled every {every}", "quiet"))
        return line

    def _axis(self, start: float, hidden: int) -> Line:
        cells: list[Span] = [(" ", "")] * self._view.columns
        triggers = self._recording.between(
            "trigger", start, start + self._view.span, _MOST_TRIGGERS
        )
        fired = {
            min(max(self._view.column_of(t.time, start), 0), self._view.columns - 1)
            for t in triggers
        }
        for column in range(0, self._view.columns - 11, 14):
            time = self._clock_time(start + column * self._view.span / self._view.columns)
            label = "▏" + time[: 10 if self._view.span < _TENTHS_BELOW else 8]
            if fired.isdisjoint(range(column, column + len(label))):
                cells[column : column + len(label)] = [(char, "quiet") for char in label]
        for column in fired:
            cells[column] = ("▼", "bad bold")
        return merged(
            [(fit(f" ↓ {hidden} more" if hidden else "", self._left_edge), "accent"), *cells]
        )

    def _lane_lines(
        self, lane: Lane, start: float, end: float, tall: int, label_width: int, value_width: int
    ) -> list[Line]:
        names, recording = self.source.names, self._recording
        columns = recorded.columns_of(recording, lane.channel, start, end, self._view.columns)
        event = recording.at(lane.channel, self._view.time)
        value = recorded.value_words(lane, event and event.value, names).removeprefix("step ")
        value = (
            value.partition(" ")[0] if lane.kind == "step" and len(value) > value_width else value
        )
        mark, roles = (SUSPECT_MARK, "warn bold") if lane.channel in self._suspect else (" ", "")
        heads = [
            [
                (mark + fit(lane.label, label_width), roles),
                (fit(value, value_width, right=True) + " ", "bold"),
            ]
        ]
        heads.append(
            [
                (
                    fit(
                        "   {:.6g} to {:.6g}".format(*recorded.number_range(columns)),
                        self._left_edge,
                    ),
                    "quiet",
                )
            ]
        )
        cursors = [
            (self._view.mark, "warn solid"),
            (None if self._view.is_live else self._view.time, "text solid"),
        ]
        lines = []
        for head, cells in zip(heads, draw_lane(lane, columns, tall, names), strict=False):
            for time, roles in cursors:
                if 0 <= (column := self._view.column_of(time, start)) < len(cells):
                    cells[column] = ("│", roles.replace("solid", "bold"))
            lines.append(head + merged(cells))
        return lines

    def _change_list(self, count: int, ahead: int) -> list[Line]:
        recording, names, time = self._recording, self.source.names, self._view.time
        if abs(recording.span[1] - self._unlisted[0]) > _RELIST_SECONDS:
            self._unlisted = recording.span[1], recorded.unlisted(recording, names)
        later = recording.changes_after(time, ahead, self._unlisted[1])
        earlier = recording.changes_until(time, count - len(later), self._unlisted[1])
        lines: list[Line] = []
        for event in (*earlier, *later):
            is_here = bool(earlier) and event is earlier[-1]
            if event.channel == "trigger":
                roles = "bad bold"
            elif event.time > time:
                roles = "quiet"
            else:
                roles = "bold" if is_here else ""
            lines.append(
                [
                    ("▸" if is_here else " ", "accent"),
                    (f"{self._clock_time(event.time)} ", "quiet"),
                    (recorded.event_words(event, names), roles),
                ]
            )
        return lines
