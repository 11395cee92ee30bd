"""Completing names, with the address, description and present state of each."""

import math
import re
from collections.abc import Iterable, Sequence

from ctcterm.engine.source import Subscription
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.completion import MOST_SUGGESTIONS, Completer, Suggestion
from ctcterm.tui.widgets.canvas import Line, Span, fit

_ADDRESS_WIDTH, _NAME_WIDTH, _STATE_WIDTH = 11, 20, 12


class NameCompleter(Completer):
    """It completes the last word, which may be part of a name, an address or a description."""

    when_empty = "No name to offer. An address needs none."

    def __init__(self, session: Viewable, words: Iterable[str], states: Subscription) -> None:
        self._session, self._states = session, states
        self._names = session.source.names
        self._own = {symbol.name for symbol in self._names.symbols}
        self._known = {word: self._address_of(word) for word in words}

    def _address_of(self, name: str) -> Address | None:
        try:
            return self._names.resolve_one(name)
        except UsageError:  # it stands for two, which the prompt will say
            return None

    def suggest(self, text: str) -> list[Suggestion]:
        before, word = re.findall(r"(?s)^(.*?)([^\s,;]*)$", text)[0]
        if word:
            ranks = {name: self._rank(name, word.casefold()) for name in self._known}
            found = sorted(
                (name for name in ranks if ranks[name] < math.inf), key=ranks.__getitem__
            )
        else:
            found = [name for name in self._known if name in self._own]
        return [Suggestion(before + n, n, self._known[n]) for n in found[:MOST_SUGGESTIONS]]

    def _rank(self, name: str, word: str) -> float:
        address = self._known[name]
        place = str(address or "").casefold()
        matches = [
            word in (place, name.casefold()),
            name.casefold().startswith(word),
            place.startswith(word),
            word in name.casefold(),
            bool(address and word in self._names.description(address).casefold()),
        ]
        return matches.index(True) if any(matches) else math.inf

    def row(self, suggestion: Suggestion, width: int) -> Line:
        address = suggestion.address
        state, roles = self._state(address) if address and self._may_read(suggestion) else ("", "")
        return [
            (f"  {fit(str(address or ''), _ADDRESS_WIDTH)} ", "accent"),
            (fit(suggestion.name, _NAME_WIDTH), ""),
            (f" {fit(state, _STATE_WIDTH, right=True)}  ", roles),
            (self._names.description(address) if address else "", "quiet"),
        ]

    def _state(self, address: Address) -> Span:
        sample = self._session.source.sample(address)
        if sample.quality == "failed":
            return "--", "warn"
        if sample.value is None:
            return "?", "quiet"
        if self._names.book.area(address).kind == "bit":
            text = "■ 1" if sample.value else "· 0"
            text = f"{self._names.activity(address, sample.value).partition(' ')[0]} {text}"
        else:
            text = self._session.lists.displays.get(address, Display()).text(sample.value)
        return (text, "good") if sample.quality == "fresh" else (f"{text}?", "quiet")

    def _may_read(self, suggestion: Suggestion) -> bool:
        """Not a built-in name, which this model may lack, nor what a read acts on."""
        address = suggestion.address
        if not address or suggestion.name not in self._own:
            return False
        if self._names.book.area(address).kind in ("command", "other"):
            return False
        return bool(self._session.harmless_to_read([address]))

    def follow(self, shown: Sequence[Suggestion]) -> None:
        self._states.set(s.address for s in shown if s.address and self._may_read(s))
