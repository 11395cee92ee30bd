"""Points as a list, with their names and their states in words."""

from collections.abc import Sequence

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.names import Names
from ctcterm.model.profile import Profile
from ctcterm.session.viewable import Viewable
from ctcterm.tui.panels.base import marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.sieve import Sieve
from ctcterm.tui.widgets.canvas import Line, Span, fit
from ctcterm.tui.widgets.row_cursor import RowCursor

_NARROWEST_NAME, _WIDEST_NAME = 8, 24


def state_of(session: Viewable, address: Address) -> Span:
    """A point's level or an analog value, marked unless it is fresh."""
    sample = session.source.sample(address)
    if session.source.names.book.area(address).kind != "bit":
        shown = session.lists.displays.get(address, Display()).text(sample.value)
        text, roles = marked_value(sample, shown)
        return text.rstrip(), roles
    if sample.good is None:
        return "?", "warn"
    return ("ON", "good bold") if sample.good else ("off", "quiet")


def cells_of(session: Viewable, address: Address) -> tuple[str, ...]:
    """Address, name, state, what the state means, and description."""
    names = session.source.names
    return (
        str(address),
        names.of(address),
        state_of(session, address)[0],
        names.activity(address, session.source.sample(address).good),
        names.description(address),
    )


def chosen_point(session: Viewable, address: Address | None, *more: str) -> Chosen:
    if address is None:
        return Chosen()
    is_fresh = session.source.sample(address).good is not None
    row = "\t".join((*cells_of(session, address), *more)).rstrip()
    return Chosen(row, state_of(session, address)[0] if is_fresh else "", address)


def name_width(names: Names, addresses: Sequence[Address]) -> int:
    longest = max((len(names.of(address)) for address in addresses), default=0)
    return min(max(longest, _NARROWEST_NAME), _WIDEST_NAME) + 1


class PointList:
    """The named points; or, once it is narrowed down, whichever points pass."""

    def __init__(self, session: Viewable, sieve: Sieve) -> None:
        self._session, self._sieve = session, sieve
        self.cursor: RowCursor[Address] = RowCursor()
        self.only_on = False
        self.changed_since: float | None = None
        self.points: list[Address] = []
        self._bits: list[Address] = []
        self._named: list[Address] = []
        self._made_from: tuple[Profile, Names] | None = None
        self._name_width = 0

    @property
    def is_narrowed(self) -> bool:
        return bool(self._sieve) or self._only_bits

    @property
    def _only_bits(self) -> bool:
        return self.only_on or self.changed_since is not None

    def candidates(self) -> list[Address]:
        if self._only_bits:
            return self._bits
        return self.points if self._sieve or not self._named else self._named

    def window(self, profile: Profile, height: int) -> Sequence[Address]:
        self._renew(profile, self._session.source.names)
        rows = self.candidates()
        if self.is_narrowed:
            rows = [address for address in rows if self._passes(address)]
        return self.cursor.window(
            rows, height, (self._sieve.text, self.only_on, self.changed_since, id(self._named))
        )

    def _renew(self, profile: Profile, names: Names) -> None:
        if self._made_from and self._made_from[0] is profile and self._made_from[1] is names:
            return
        self._made_from = profile, names
        self._bits = list(profile.addresses_of("inputs", "outputs", "flags"))
        analog = profile.addresses_of("analog")
        self.points = [*self._bits, *analog]
        self._named = [address for address in self.points if names.of(address)]
        self._name_width = name_width(names, self._named)

    def _passes(self, address: Address) -> bool:
        session = self._session
        if self.only_on and not session.source.sample(address).good:
            return False
        since = self.changed_since
        if since is not None and session.history.changed_at(address) <= since:
            return False
        return not self._sieve or self._sieve.passes(*cells_of(session, address))

    def title(self) -> str:
        only = ["on"] if self.only_on else []
        if self.changed_since is not None:
            only.append("changed")
        if only:
            return f"only what is {' and '.join(only)}" if self.only_on else "only what changed"
        return "named points" if self.candidates() is self._named else "all points"

    def why_empty(self) -> str:
        if self._sieve:
            return "No point passes the filter."
        if self.changed_since is not None:
            which = "No point that is on" if self.only_on else "No point"
            return f"{which} has changed since you pressed h."
        return "No point is known to be on."

    def heading(self) -> Line:
        return [(f" {'Point':7}{fit('Name', self._name_width)}State", "head")]

    def line(self, address: Address, mark: Span, glyph: Span) -> Line:
        place, name, _, activity, description = cells_of(self._session, address)
        state, roles = state_of(self._session, address)
        return [
            (f" {place:6}", "bold"),
            mark,
            (fit(name, self._name_width - 1) + " ", ""),
            glyph,
            (f" {state:4} ", roles),
            (f"{activity}  " if activity else "", ""),
            (description, "quiet"),
        ]
