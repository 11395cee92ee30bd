"""The timeline's lanes as lines of text, under their summary and their axis."""

from ctcterm.engine.source import Source
from ctcterm.files.recording import Recording
from ctcterm.model.events import Stored
from ctcterm.model.text import duration
from ctcterm.recording import lanes as recorded
from ctcterm.recording.lanes import Lane
from ctcterm.tui.panels.lane_choice import LaneChoice, fitting
from ctcterm.tui.verdict import SUSPECT_MARK
from ctcterm.tui.widgets.canvas import Line, fit, highlighted, merged
from ctcterm.tui.widgets.cursor import Cursor
from ctcterm.tui.widgets.lane_art import draw_lane
from ctcterm.tui.widgets.time_art import draw_axis, moment
from ctcterm.tui.widgets.time_view import TimeView

_UNEVEN_RATIO = 1.5  # sampling periods closer than this are told as one
_HEAD_LINES = 2  # the summary and the axis
_ENLARGED_ROWS = {"number": 8, "bit": 3, "step": 3, "text": 3}
_PIN_MARK = "^"


class LanePlot:
    def __init__(
        self,
        source: Source,
        recording: Recording,
        view: TimeView,
        choice: LaneChoice,
        cursor: Cursor,
    ) -> None:
        self._source, self._recording = source, recording
        self._view, self._choice, self._cursor = view, choice, cursor
        self._lanes: list[Lane] = []
        self._lane_at_line: dict[int, int] = {}
        self._left_edge = self._top = 0
        self.dropped: Lane | None = None  # was chosen, and no longer passes the filter

    def value(self, lane: Lane) -> Stored:
        event = self._recording.at(lane.channel, self._view.time)
        return event.value if event else None

    def moment(self) -> str:
        return moment(self._recording, self._view.time, "%a %Y-%m-%d")

    def point_at(self, x: int, y: int) -> None:
        view, column = self._view, x - self._left_edge
        if column < view.columns:
            self._cursor.index = self._lane_at_line.get(y, self._cursor.index)
            self.dropped = None if y in self._lane_at_line else self.dropped
        if 0 <= column < view.columns:
            view.go(view.edges()[0] + (column + 0.5) * view.span / view.columns)

    def draw(
        self,
        lanes: list[Lane],
        folded: list[str],
        width: int,
        height: int,
        *,
        label_width: int,
        value_width: int,
    ) -> list[Line]:
        self._lanes, self._lane_at_line = lanes, {}
        self._left_edge = label_width + value_width + 3
        self._view.columns = max(width - self._left_edge - 1, 4)
        foot = self._fold_note(folded, width - 1)
        room = max(height - _HEAD_LINES - len(foot), 1)
        heights = self._heights(room)
        self._cursor.window(len(lanes), room)
        pinned = sum(lane.channel in self._choice.pinned for lane in lanes)
        shown = fitting(heights, room, pinned=pinned, top=self._top, chosen=self._cursor.index)
        self._top = next((index for index in shown if index >= pinned), 0)
        below = len(lanes) - 1 - shown[-1]
        more = fit(f" ↓ {below} more" if below else "", self._left_edge)
        lines = [
            self._summary([lanes[index] for index in shown]),
            merged([(more, "accent"), *draw_axis(self._recording, self._view)]),
        ]
        for index in shown:
            for line in self._lane_lines(lanes[index], heights[index], value_width):
                self._lane_at_line[len(lines)] = index
                lines.append(line)
        return lines + [[]] * (height - len(foot) - len(lines)) + foot

    def _fold_note(self, folded: list[str], width: int) -> list[Line]:
        if not folded:
            return []
        lanes = (recorded.lane_of(name, self._source.names) for name in folded)
        labels = ", ".join(lane.label for lane in lanes if lane)
        return [[(fit(f" Folded, as they keep flashing (f unfolds): {labels}", width), "accent")]]

    def _is_explained(self, lane: Lane) -> bool:
        """It has a line of its own for what its level means."""
        return bool(recorded.activity(lane, 0, self._source.names))

    def _heights(self, room: int) -> list[int]:
        """Numbers get a second line if every lane still fits."""

        def height(lane: Lane, of_number: int) -> int:
            rows = of_number if lane.kind == "number" else 1
            if lane.channel in self._choice.enlarged:
                rows = _ENLARGED_ROWS[lane.kind]
            return min(rows + 1 if self._is_explained(lane) else rows, room)

        roomy = [height(lane, 2) for lane in self._lanes]
        return roomy if sum(roomy) <= room else [height(lane, 1) for lane in self._lanes]

    def _summary(self, lanes: list[Lane]) -> Line:
        view = self._view
        line: Line = [(" LIVE", "good bold") if view.is_live else (f" {self.moment()}", "bold")]
        if view.mark is not None:
            line.append((f"  {abs(view.time - view.mark):.3f} s from the mark", "warn bold"))
        line.append((f"  span {duration(view.span).replace('.0 ', ' ')}", "quiet"))
        if periods := recorded.sampling(self._recording, lanes):
            shortest, longest = map(duration, periods)
            uneven = periods[1] > _UNEVEN_RATIO * periods[0]
            every = f"{shortest} to {longest}" if uneven else shortest
            line.append((f"  sampled every {every}", "quiet"))
        return line

    def _head(self, lane: Lane, value: Stored, value_width: int) -> Line:
        words = recorded.value_words(lane, value, self._source.names).removeprefix("step ")
        if self._is_explained(lane) or (lane.kind == "step" and len(words) > value_width):
            words = words.partition(" ")[0]
        mark, roles = " ", ""
        if lane.channel in self._choice.suspect:
            mark, roles = SUSPECT_MARK, "warn bold"
        elif lane.channel in self._choice.pinned:
            mark = _PIN_MARK
        head = [
            (" " + mark + fit(lane.label, self._left_edge - value_width - 3), roles),
            (fit(words, value_width, right=True) + " ", "bold"),
        ]
        is_chosen = not self.dropped and lane == self._lanes[self._cursor.index]
        return highlighted(head, self._left_edge) if is_chosen else head

    def _lane_lines(self, lane: Lane, height: int, value_width: int) -> list[Line]:
        names, view, value = self._source.names, self._view, self.value(lane)
        start, end = view.edges()
        columns = recorded.columns_of(
            self._recording, lane.channel, start, end, view.columns, lane.display
        )
        explained: list[Line] = []
        if self._is_explained(lane) and height > 1:
            explained = [[(f"    {recorded.activity(lane, value, names)}", "quiet")]]
        scale = ""
        if lane.kind == "number" and any(column.low is not None for column in columns):
            scale = f"    {recorded.range_words(lane, columns)}"
        heads = [self._head(lane, value, value_width), [(fit(scale, self._left_edge), "quiet")]]
        heads += [[(" " * self._left_edge, "")]] * height
        cursors = [(view.mark, "warn bold"), (None if view.is_live else view.time, "text bold")]
        lines = []
        for row, cells in enumerate(draw_lane(lane, columns, height - len(explained), names)):
            for time, roles in cursors:
                if 0 <= (column := view.column_of(time, start)) < len(cells):
                    cells[column] = ("│", roles)
            lines.append(heads[row] + merged(cells))
        return lines + explained
