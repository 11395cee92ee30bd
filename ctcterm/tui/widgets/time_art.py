"""Drawing what tells the time in the timeline: its axis, and the list of changes."""

from collections.abc import Sequence
from datetime import datetime

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event
from ctcterm.model.names import Names
from ctcterm.model.text import clock_time, local_time
from ctcterm.recording.lanes import event_words
from ctcterm.tui.widgets.canvas import Line, Span, wrap
from ctcterm.tui.widgets.time_view import TimeView

_TENTHS_BELOW = 60  # seconds of span; wider, a column is about a second or more
_DAYS_FROM = 3600  # seconds of span; narrower, the axis needs its room for the seconds
_LABEL_COLUMNS = 14
_MOST_TRIGGERS = 50  # marked on the axis, which has few more columns than that


def _local(recording: Recording, time: float) -> datetime:
    return local_time(recording.wall(time))


def _passes_midnight(recording: Recording, start: float, end: float) -> bool:
    return _local(recording, start).date() != _local(recording, end).date()


def moment(recording: Recording, time: float, day: str) -> str:
    """The time of day; in a recording of more than one day, after the day in the format `day`."""
    words = clock_time(recording.wall(time))
    if _passes_midnight(recording, *recording.span):
        return f"{_local(recording, time):{day}} {words}"
    return words


def draw_axis(recording: Recording, view: TimeView) -> list[Span]:
    start, end = view.edges()
    cells: list[Span] = [(" ", "")] * view.columns
    triggers = recording.between("trigger", start, end, _MOST_TRIGGERS)
    fired = {min(max(view.column_of(t.time, start), 0), view.columns - 1) for t in triggers}
    has_days = view.span >= _DAYS_FROM and _passes_midnight(recording, start, end)
    for column in range(0, view.columns, _LABEL_COLUMNS):
        time = start + column * view.span / view.columns
        if has_days:
            label = f"▏{_local(recording, time):%a %d %H:%M}"
        else:
            label = "▏" + clock_time(recording.wall(time))[: 10 if view.span < _TENTHS_BELOW else 8]
        after = column + len(label)
        if after <= view.columns and fired.isdisjoint(range(column, after)):
            cells[column:after] = [(char, "quiet") for char in label]
    for column in fired:
        cells[column] = ("▼", "bad bold")
    return cells


def draw_changes(
    recording: Recording,
    names: Names,
    time: float,
    without: Sequence[str],
    *,
    width: int,
    height: int,
) -> list[Line]:
    """The changes up to `time`, and in the last third those that follow."""

    def lines_of(event: Event, roles: str, pointer: str = " ") -> list[Line]:
        when = moment(recording, event.time, "%a %d") + " "
        roles = "bad bold" if event.channel == "trigger" else roles
        first, *rest = wrap(event_words(event, names), width - len(when), roles, "")
        indent = (" " * (len(when) + 1), "")
        return [[(pointer, "accent"), (when, "quiet"), *first], *([indent, *more] for more in rest)]

    ahead = height // 3
    following = recording.changes_after(time, ahead, without)
    lines = [line for event in following for line in lines_of(event, "quiet")][:ahead]
    for age, event in enumerate(reversed(recording.changes_until(time, height, without))):
        more = lines_of(event, "") if age else lines_of(event, "bold", "▸")
        if age and len(more) + len(lines) > height:
            break
        lines = more + lines
    return lines[:height]
