"""The register finder."""

from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.arrays import ONE_CELL, array_hint, size_address, size_addresses
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Bank, Feature, Profile
from ctcterm.model.text import count
from ctcterm.model.values import Value, show
from ctcterm.service.finder.scope import Variant, list_variants, searchable_banks, type_name
from ctcterm.service.finder.search import Candidate, Search
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows import finding
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, wrap

_WIDEST_NAME, _WIDEST_VALUE = 20, 20  # so that the note keeps room at 80 columns
_MOST_WATCHED_AT_ONCE = 200  # more would slow the watch list to a crawl on a serial line
_SIZE_INTERVAL = 5.0  # a variant seldom becomes an array
_MOST_ROUND_LINES = 2


class _Row(NamedTuple):
    address: Address
    found: Value | None  # as the round, or the listing, read it
    kind: str
    note: Span


def _candidate_row(search: Search, candidate: Candidate) -> _Row:
    address, trace, doubt = candidate
    kind = type_name(trace.last) if address.area == "V" else ""
    if search.scope and len(address.at) == 3:
        kind += f" in {search.scope.sizes[address.number]}"
    if doubt:
        note = doubt
    elif trace.changes:
        note = f"{show(trace.first)} -> {show(trace.last)}, {count(trace.changes, 'change')}"
    else:
        note = f"was {show(trace.last)}"
    return _Row(address, trace.last, kind, (note, "warn" if doubt else "quiet"))


def _variant_row(variant: Variant) -> _Row:
    kind = type_name(variant.first)
    if variant.size != ONE_CELL:
        kind += f" {variant.size or '?x?'}"
    hint = array_hint(variant.address, variant.size)
    note = (variant.failure, "warn") if variant.failure else (hint, "quiet")
    return _Row(variant.address, variant.first, kind, note)


class FindPanel(Panel):
    about = (
        "Finds the register behind a number or a button. Each round keeps only the values that "
        "answer its question. It only reads. A value that could not be read is kept, and says so."
    )
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        assert isinstance(session, LiveSession)
        self._engine = session.engine
        self._search: Search | None = None
        self._variants: list[Variant] | None = None  # while they are listed in place of the search
        self._rows: list[_Row] = []
        self._shown: list[_Row] = []
        self._sifted_for: str | None = None

    def own_actions(self) -> list[Action]:
        profile, listing = self.source.profile, self._variants is not None
        actions = []
        if not listing:
            actions += [
                Action("enter", "Narrow", "Keep what changes, counts up or reacts.", self._narrow),
                Action("=", "Equals", "Keep what holds a value that you type.", self._by_value),
            ]
        if self._shown:
            actions += [
                Action("a", "Watch", "Add this row to the watch list.", self._watch),
                Action("A", "Watch all", "Add every row shown.", self._watch_all, on_bar=False),
            ]
        if not listing and self._search and self._search.rounds:
            actions += [
                Action("z backspace", "Back", "Take back the last round.", self._go_back),
                Action("x", "Afresh", "Forget every round.", self._start_afresh),
            ]
        if profile and profile.arrays:
            about = "List the variants and arrays with type and size, or go back to the search."
            actions.append(Action("l", "Search" if listing else "Variants", about, self._list))
        if not listing and profile and len(searchable_banks(profile)) > 1:
            actions.append(Action("o", "Where", "Start afresh in part of the memory.", self._where))
        return actions

    def _present_search(self) -> Search:
        """One without rounds is made anew for another device."""
        profile = self._engine.describe()
        search = self._search
        if not search or not (search.rounds or set(search.banks) <= set(searchable_banks(profile))):
            self._search = search = Search(self._engine)
        return search

    async def _narrow(self) -> None:
        await finding.narrow(self.talk, self._present_search())
        self._fill()

    async def _by_value(self) -> None:
        await finding.by_value(self.talk, self._present_search())
        self._fill()

    def _go_back(self) -> None:
        self.talk.say(f"Took back the round: {self._present_search().go_back().words}")
        self._fill()

    async def _start_afresh(self) -> None:
        search = self._present_search()
        await self.talk.ask(
            "Start afresh?", [f"That forgets {count(len(search.rounds), 'round')}."], {"y": "Do so"}
        )
        self._begin_in(search.banks)

    async def _where(self) -> None:
        self._begin_in(await finding.choose_banks(self.talk, self._engine.describe()))

    def _begin_in(self, banks: list[Bank]) -> None:
        self._search = search = Search(self._engine)
        search.banks = [bank for bank in search.banks if bank in banks] or search.banks
        self._fill()

    async def _list(self) -> None:
        if self._variants is None:
            self._variants = await self.talk.work(
                "Reading the variants", lambda w: list_variants(self._engine, w.progress)
            )
        else:
            self._variants = None
        self._fill()

    def _watch(self) -> None:
        if address := self.chosen().address:
            self.session.watch_too(address)

    def _watch_all(self) -> None:
        if len(self._shown) > _MOST_WATCHED_AT_ONCE:
            raise UsageError(f"narrow it down to {_MOST_WATCHED_AT_ONCE} rows first")
        lists = self.session.lists
        lists.replace([*lists.addresses, *(row.address for row in self._shown)])
        lists.edited = True
        self.session.lists_changed()
        self.talk.say(f"Watching {count(len(self._shown), 'more value')}", "good")

    def _fill(self) -> None:
        names, search = self.source.names, self._search
        if self._variants is not None:
            used = (v for v in self._variants if not v.is_blank or names.of(v.address))
            self._rows = [_variant_row(variant) for variant in used]
        else:
            self._rows = [_candidate_row(search, c) for c in search.candidates] if search else []
        self.cursor.index, self._sifted_for = 0, None
        self._sift()

    def _sift(self) -> None:
        """Once for each filter, so that no row slips away under the cursor."""
        names = self.source.names
        if self._sifted_for == self.sieve.text:
            return
        self._sifted_for = self.sieve.text
        self._shown = [
            row
            for row in self._rows
            if not self.sieve
            or self.sieve.passes(
                str(row.address),
                names.of(row.address),
                names.description(row.address),
                show(row.found),
                row.kind,
            )
        ]

    def chosen(self) -> Chosen:
        if not self._shown:
            return Chosen()
        row = self._shown[min(self.cursor.index, len(self._shown) - 1)]
        good = self.source.sample(row.address).good
        value = "" if good is None else show(good)
        name = self.source.names.of(row.address)
        cells = (str(row.address), name, row.kind, value, self._note(row)[0])
        return Chosen("\t".join(cells), value, row.address)

    def caption(self) -> str:
        what = "variants" if self._variants is not None else ""
        if not what and self._search and self._search.rounds:
            what = f"round {len(self._search.rounds)}"
        return ", ".join(filter(None, (what, self.cursor.position() if self._shown else "")))

    def rows_wanted(self) -> int | None:
        if not self._shown:
            return None
        return len(self._summary(self.size.width)) + 1 + len(self._shown)

    def _summary(self, width: int) -> list[Line]:
        if self._variants is not None:
            blank = len(self._variants) - len(self._rows)
            text = f"{count(len(self._rows), 'variant')} in use. {blank} more hold the integer 0."
            return wrap(text, width, "bold", " ")
        search = self._search
        if not search or not search.rounds or not search.scope:
            return []
        steps = [f"{each.words}: {len(each.candidates):,}" for each in search.rounds]
        path = " > ".join([f"{search.rounds[0].out_of:,} values", *steps])
        lines = wrap(path, width, "bold", " ")[-_MOST_ROUND_LINES:]
        if doubtful := search.rounds[-1].doubtful:
            text = f"{doubtful:,} of them could not be read, and are kept unjudged at the end."
            lines += wrap(text, width, "warn", " ")
        if search.scope.gaps:
            lines += wrap(f"Not looked at: {'; '.join(search.scope.gaps)}.", width, "warn", " ")
        return lines

    def _welcome(self, profile: Profile, width: int) -> list[Line]:
        banks = self._search.banks if self._search else searchable_banks(profile)
        paragraphs = [
            "Which register is it? Press = and type the number that a display shows. Or press "
            "enter, and keep what is changing, what counts up, or what changes when you press a "
            "button. Go on, round by round, until few are left.",
            f"It looks in {', '.join(map(finding.bank_words, banks))}, and only reads.",
        ]
        if profile.arrays in banks and self._engine.baud:
            paragraphs.append("Variants take minutes on a serial line: o leaves them out.")
        return [line for text in paragraphs for line in self.empty(text, width)]

    def _note(self, row: _Row) -> Span:
        """A variant may have become an array since it was found."""
        size = size_address(row.address)
        if size and (known := self.source.sample(size).value) not in (None, ONE_CELL):
            return row.note if row.note[1] == "warn" else (array_hint(row.address, known), "quiet")
        return row.note

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        self._sift()
        lines = self._summary(width)
        window = self.cursor.window(len(self._shown), height - len(lines) - 1)
        rows = [self._shown[index] for index in window]
        self.want(row.address for row in rows)
        sizes = size_addresses(row.address for row in rows)
        self.want(sizes, self.session.interval + _SIZE_INTERVAL)
        if not lines:
            return self._welcome(profile, width)
        if rows:
            return lines + self._table(rows, window, width)
        if self._rows:
            return lines + self.empty("No row passes the filter.", width)
        if self._variants is None:
            lines += self.empty("Nothing is left. Press z to go back a round.", width)
        return lines

    def _table(self, rows: list[_Row], window: range, width: int) -> list[Line]:
        samples = [self.source.sample(row.address) for row in rows]
        values = [
            marked_value(sample, self.source.names.display(row.address).both(sample.value))
            for row, sample in zip(rows, samples, strict=True)
        ]
        names = [self.source.names.of(row.address) for row in rows]
        first = max(len("Address"), *(len(str(row.address)) for row in rows))
        name = min(max(len("Name"), *map(len, names)), _WIDEST_NAME)
        kind = max(len(row.kind) for row in rows)
        kind = kind and max(kind, len("Type")) + 2
        value = min(max(len("-123456 "), *(len(text) for text, _ in values)), _WIDEST_VALUE)

        def cells(*texts: str) -> list[str]:
            return [
                f" {fit(texts[0], first)}  ",
                f"{fit(texts[1], name)}  {fit(texts[2], kind) if kind else ''}",
                fit(texts[3], value, right=True) + " ",
            ]

        last = "Note" if self._variants is not None else "In the last round"
        lines: list[Line] = [[("".join(cells("Address", "Name", "Type", "Now ")) + last, "head")]]
        for index, row, label, (text, roles) in zip(window, rows, names, values, strict=True):
            texts = cells(str(row.address), label, row.kind, text)
            line = [(texts[0], "bold"), (texts[1], ""), (texts[2], roles), self._note(row)]
            lines.append(highlighted(line, width) if index == self.cursor.index else line)
        return lines

    def point_at(self, x: int, y: int) -> None:
        self.cursor.index = self.cursor.top + max(y - 1 - len(self._summary(self.size.width)), 0)
