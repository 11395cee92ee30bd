"""The timeline: lanes on one time axis, two cursors, and the ordered list of changes."""

import math
from functools import partial

from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.recording import lanes as recorded
from ctcterm.recording.lanes import Lane
from ctcterm.recording.replay import change_beside, next_trigger
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.lane_choice import LaneChoice
from ctcterm.tui.panels.lane_plot import LanePlot
from ctcterm.tui.verdict import suspect_channels
from ctcterm.tui.widgets.canvas import Line, width_of
from ctcterm.tui.widgets.time_art import draw_changes
from ctcterm.tui.widgets.time_view import TimeView

_LIST_BESIDE_FROM, _LIST_WIDTH, _LIST_LINES = 110, 46, 4
_LEAST_PLOT_LINES = 7  # in a low pane, the list of changes gives way


def _toggle(channels: list[str], channel: str) -> None:
    if channel in channels:
        channels.remove(channel)
    else:
        channels.append(channel)


class TimelinePanel(Panel):
    about = (
        "What the recorder holds. ░ is a gap in the data, and ▒ a pulse too short for this zoom. "
        "A pulse shorter than the sampling period can be "
        "missed altogether. ← and → move the cursor, ↑ and ↓ choose a lane. "
        "! marks the lanes that show the suspect, and ^ those that are pinned."
    )
    wants_width = True
    needs_profile = False
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._recording = session.history.recording
        self._replay = session.replay if isinstance(session, ReplaySession) else None
        self._view = TimeView(self._recording, self._replay)
        self._drawn: tuple[object, list[Line]] = (None, [])
        self._choice = LaneChoice(self._recording)
        self._lanes: list[Lane] = []  # as last drawn: keys act on what was seen
        self._left_out: list[str] = []  # of the list of changes, and of stepping
        self._plot = LanePlot(self.source, self._recording, self._view, self._choice, self.cursor)
        self._filtered_by = ""

    def own_actions(self) -> list[Action]:
        is_own = self._replay is None  # a replay has these keys on the bar in every panel
        back, on = partial(self._step, forwards=False), partial(self._step, forwards=True)
        jump = Action("j", "Trigger", "Jump to the next trigger.", self._jump)
        return [
            Action("+ =", "In", "Zoom in.", partial(self._view.zoom, -1)),
            Action("-", "Out", "Zoom out.", partial(self._view.zoom, 1)),
            Action(
                "m",
                "Measure",
                "Leave a second cursor here, to measure from; or take it away.",
                self._view.toggle_mark,
            ),
            Action(",", "Back", "Go to the listed change before.", back, on_bar=is_own),
            Action(".", "Step", "Go to the next listed change.", on, on_bar=False),
            *([jump] if is_own else []),
            *self._lane_actions(),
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

    def _lane_actions(self) -> list[Action]:
        return [
            Action("p", "Pin", "Keep this lane at the top, or let it go.", self._pin, on_bar=False),
            Action("x delete", "Hide", "Hide this lane and its changes.", self._hide, on_bar=False),
            Action(
                "e enter",
                "Enlarge",
                "Make this lane tall, or low again.",
                self._enlarge,
                on_bar=False,
            ),
            Action(
                "a", "All lanes", "Show the hidden lanes.", self._choice.hidden.clear, on_bar=False
            ),
            Action(
                "f",
                "Unfold" if self._choice.folds else "Fold",
                "Show heartbeats and flashing lamps, or fold them away.",
                self._fold,
                on_bar=False,
            ),
        ]

    @property
    def _lane(self) -> Lane | None:
        if self._plot.dropped or not self._lanes:
            return None
        return self._lanes[min(self.cursor.index, len(self._lanes) - 1)]

    def _chosen_channel(self) -> str:
        if self._lane is None:
            raise UsageError(
                "no lane is chosen. Pick one with ↑ or ↓" if self._lanes else "no lane is shown"
            )
        return self._lane.channel

    def _pin(self) -> None:
        _toggle(self._choice.pinned, self._chosen_channel())

    def _enlarge(self) -> None:
        _toggle(self._choice.enlarged, self._chosen_channel())

    def _hide(self) -> None:
        if (channel := self._chosen_channel()) in self._choice.suspect:
            raise UsageError("this lane shows the suspect, so it stays")
        self._choice.hidden.append(channel)

    def _fold(self) -> None:
        if not self._choice.foldable:
            raise UsageError("no lane keeps flashing here. x hides any lane")
        self._choice.folds = not self._choice.folds

    def chosen(self) -> Chosen:
        """With its value at the cursor."""
        if (lane := self._lane) is None:
            return Chosen()
        names, value, address = self.source.names, self._plot.value(lane), lane.address
        words = recorded.value_words(lane, value, names)
        cells = [str(address), names.of(address)] if address else [lane.label]
        row = "\t".join([self._plot.moment(), *cells, words])
        step = value if lane.kind == "step" and isinstance(value, int) and value else None
        return Chosen(row, "" if value is None else words, address, step)

    def caption(self) -> str:
        hidden = sum(map(self._choice.is_hidden, self._choice.hidden))
        parts = [f"{hidden} hidden: a shows all"] if hidden else []
        if self._lane:
            where = f"lane {self.cursor.index + 1} of {len(self._lanes)}"
            parts.append(f"{where}: p pin, x hide, e enlarge")
        return " ─ ".join(parts)

    def _step(self, *, forwards: bool) -> None:
        time = self._view.time
        self._view.go(
            change_beside(self._recording, time, self._left_out, forwards=forwards) or time
        )

    def _jump(self) -> None:
        last = self._recording.at("trigger", math.inf)
        if last is None:
            raise UsageError("no trigger has fired yet")
        following = next_trigger(self._recording, self._view.time) if self._view.is_moved else None
        self._view.go(following or last.time)

    def navigate(self, key: str) -> bool:
        view, steps = self._view, {"left": -1, "right": 1, "home": -math.inf}
        if key in steps:
            view.go(view.time + steps[key] * view.span / view.columns)
        elif self.cursor.take_key(key):
            self._plot.dropped = None
        else:
            return False
        return True

    def scrolled(self, rows: int) -> None:
        self._plot.dropped = None
        self.cursor.move(rows)

    def point_at(self, x: int, y: int) -> None:
        self._plot.point_at(x, y)

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        names, choice = self.source.names, self._choice
        choice.review(names, self._view.time, suspect_channels(self.session))
        wishes = (choice.state, self._view.state, self.cursor.index, self._lane, self.sieve.text)
        if (key := (names, dict(names.displays), width, height, wishes)) != self._drawn[0]:
            self._choose_lanes()
            self._drawn = key, self._paint(width, height)
        return self._drawn[1]

    def _is_shown(self, lane: Lane) -> bool:
        """A filter finds folded lanes too."""
        if self._choice.is_hidden(lane.channel):
            return False
        if not self.sieve:
            return lane.channel not in self._choice.folded
        names = self.source.names
        description = names.description(lane.address) if lane.address else ""
        value = recorded.value_words(lane, self._plot.value(lane), names)
        return self.sieve.passes(lane.label, description, value)

    def _choose_lanes(self) -> None:
        """The cursor stays on its lane while others come, go and move."""
        is_same_filter, self._filtered_by = self._filtered_by == self.sieve.text, self.sieve.text
        before = (self._plot.dropped or self._lane) if is_same_filter or not self.sieve else None
        every = self._choice.ordered(self.source.names)
        self._lanes = [lane for lane in every if self._is_shown(lane)]
        shown = [lane.channel for lane in self._lanes]
        self._left_out = [
            *self._choice.unlisted,
            *(lane.channel for lane in every if lane.channel not in shown),
        ]
        self._plot.dropped = None
        if before and before.channel in shown:
            self.cursor.index = shown.index(before.channel)
        elif before and self.sieve and not self._choice.is_hidden(before.channel):
            self._plot.dropped = before

    def _why_empty(self) -> str:
        if self.sieve:
            return "No lane passes the filter. esc shows all."
        if self._choice.hidden:
            return "The lanes are hidden. a shows all."
        if self._choice.folded:
            return "The lanes are folded, as they keep flashing. f unfolds them."
        return (
            "Nothing is recorded yet. Watched values, "
            "I/O and task steps appear here as they change."
        )

    def _paint(self, width: int, height: int) -> list[Line]:
        if not self._lanes:
            return self.empty(self._why_empty(), width)
        changes = partial(
            draw_changes, self._recording, self.source.names, self._view.time, self._left_out
        )
        plot = partial(self._plot.draw, self._lanes, [] if self.sieve else self._choice.folded)
        if width < _LIST_BESIDE_FROM:
            count = min(_LIST_LINES, max(height - _LEAST_PLOT_LINES, 0))
            has_units = any(lane.display.converts for lane in self._lanes)
            above = plot(width, height - count, label_width=15, value_width=13 if has_units else 7)
            return above + changes(width=width, height=count)
        plot_width = width - _LIST_WIDTH
        lanes = plot(plot_width, height, label_width=20, value_width=16)
        listed = [[], [(" Changes", "head")]]
        listed += changes(width=_LIST_WIDTH, height=max(height - len(listed), 0))
        listed += [[]] * (height - len(listed))
        rule = [[("│", "quiet")] if y else [] for y in range(height)]
        return [
            [*left, (" " * (plot_width - 1 - width_of(left)), ""), *bar, *right]
            for left, bar, right in zip(lanes, rule, listed, strict=False)
        ]
