"""What the Why panel lists in the rows that its answer leaves free."""

from collections.abc import Callable, Sequence

from ctcterm.diagnosis.findings import Stop
from ctcterm.model.address import Address
from ctcterm.model.profile import Profile, Role
from ctcterm.recording.finding_words import stop_row
from ctcterm.session.viewable import Viewable
from ctcterm.tui.panels.base import marked_value
from ctcterm.tui.verdict import addresses_of, calm_duration, suspect_channels
from ctcterm.tui.widgets.canvas import Line, fit

_FEWEST_ROWS = 2  # a heading, and a row under it
_FEWEST_POINT_ROWS = 4  # one or two points out of many tell nothing
_ROLES: tuple[Role, ...] = ("outputs", "inputs", "flags")  # what is driven tells most
_POINT_WIDTH = 33


def stop_table(stops: Sequence[Stop], wall: Callable[[float], float], room: int) -> list[Line]:
    """The newest first, in at most `room` lines."""
    if room < _FEWEST_ROWS or not stops:
        return []
    lines: list[Line] = [[(f" {'Stopped at':14} {'Length':>11}  Cause", "head")]]
    for stop in stops[::-1][: room - 1]:
        began, length, cause = stop_row(stop, wall)
        lines.append([(f" {began[5:]} {length:>11}  ", "quiet"), (cause, "")])
    return lines


def point_table(session: Viewable, profile: Profile, room: int) -> list[Line]:
    """What has moved, the latest first, and then what is on. The suspect's own points lead."""
    if room < _FEWEST_POINT_ROWS:
        return []
    source, changed_at = session.source, session.history.changed_at
    marked = addresses_of(suspect_channels(session), source.names)
    points = [
        point
        for role in _ROLES
        for point in profile.addresses_of(role)
        if point in marked or changed_at(point) or source.sample(point).value
    ]
    if not points:
        return []
    points.sort(key=lambda point: (point not in marked, -changed_at(point)))
    shown = points[: room - 1]
    cut = f" ({len(shown)} of {len(points)})" if len(shown) < len(points) else ""
    title = "Suspect, moved or on" if shown[0] in marked else "Moved or on"
    heading = f" {fit(title + cut, _POINT_WIDTH)} Is   Last seen to change"
    return [[(heading, "head")], *(_point_row(session, p, is_marked=p in marked) for p in shown)]


def _point_row(session: Viewable, point: Address, *, is_marked: bool) -> Line:
    source, changed_at = session.source, session.history.changed_at(point)
    sample = source.sample(point)
    state, doubt = marked_value(sample, "on" if sample.value else "off")
    when = f"{calm_duration(source.now() - changed_at)} ago" if changed_at else "-"
    return [
        (f" {fit(source.names.label(point), _POINT_WIDTH)} ", "warn bold" if is_marked else ""),
        (f"{state:5}", doubt or ("good bold" if sample.value else "")),
        (f"{when:>19}  {source.names.description(point)}", "quiet"),
    ]
