"""What every panel is."""

from collections.abc import Callable, Iterable

from ctcterm.engine.source import Subscription
from ctcterm.model.address import Address
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.sample import Sample
from ctcterm.model.text import sentence
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.sieve import Sieve
from ctcterm.tui.widgets.canvas import Canvas, Line, wrap
from ctcterm.tui.widgets.cursor import Cursor

MARK_SECONDS = 1.2  # how long a change stays marked
_SIDE_INTERVAL = 1.0  # a side panel is only glanced at


class Panel(Canvas):
    DEFAULT_CSS = "Panel { height: 1fr; }"
    about: str
    wants_width = False  # no side panels beside it
    restless = False  # it changes even while no value does
    counts_seconds = False  # it shows a time that runs
    needs_profile = True
    typing = False
    filters = False  # it shows only what passes `sieve`

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(classes="pane")
        self.session, self.source, self.feature = session, session.source, feature
        self.talk = talk
        self.cursor = Cursor()
        self.sieve = Sieve()
        self.shown = False
        self.on_chosen: Callable[[], None] | None = None  # set on a side panel
        self._subscriptions: dict[float, Subscription] = {}

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def chosen(self) -> Chosen:
        return Chosen()

    def nameable(self) -> list[Chosen]:
        chosen = self.chosen()
        has_subject = chosen.address or chosen.step is not None or chosen.column is not None
        return [chosen] if has_subject else []

    def copies(self) -> dict[str, str]:
        """Texts to offer for copying, by what they are."""
        chosen = self.chosen()
        return {"The value": chosen.value, "The row": chosen.row}

    def caption(self) -> str:
        """For the pane's border: which list this is, and where in it."""
        return self.cursor.position()

    def rows_wanted(self) -> int | None:
        """How many lines it can fill, if that is few enough to leave room for others."""
        return None

    def own_actions(self) -> list[Action]:
        return []

    def actions(self) -> list[Action]:
        return self.own_actions() if self._is_usable() else []

    def _is_usable(self) -> bool:
        profile = self.source.profile
        return not self.needs_profile or bool(profile and self.feature in (None, *profile.features))

    def draw(self, width: int, height: int) -> list[Line]:
        profile = self.source.profile
        if self._is_usable():
            return self.paint(profile or Profile("", frozenset()), width, height)
        self._drop_subscriptions()
        why = (
            profile.why_not(self.feature)
            if profile and self.feature
            else "this fills once a device answers"
        )
        return self.empty(f"{sentence(why)}.", width)

    def empty(self, text: str, width: int) -> list[Line]:
        return [[], *wrap(text, width, "quiet", "  ")]

    def want(self, addresses: Iterable[Address], interval: float | None = None) -> None:
        """Poll these while the panel is shown. A side panel gets what the line can spare."""
        interval = self.session.interval if interval is None else interval
        interval = max(interval, _SIDE_INTERVAL) if self.on_chosen else interval
        if interval not in self._subscriptions:
            self._subscriptions[interval] = self.source.subscribe((), interval)
        if self.shown:
            self._subscriptions[interval].set(
                addresses, "background" if self.on_chosen else "visible"
            )

    def _drop_subscriptions(self) -> None:
        for subscription in self._subscriptions.values():
            subscription.set(())

    def show(self, *, shown: bool) -> None:
        self.shown = self.display = shown
        if not shown:
            self._drop_subscriptions()

    def tick(self) -> None:
        if self.shown and self.is_mounted:
            self.redraw()

    def navigate(self, key: str) -> bool:
        return self.cursor.take_key(key)

    async def take_typed(self, key: str) -> bool:
        return False

    def scrolled(self, rows: int) -> None:
        self.cursor.move(rows)

    def point_at(self, x: int, y: int) -> None:
        """Move the cursor to where the mouse was clicked."""

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        if self.on_chosen:
            self.host.perform(Action("", "", "", self.on_chosen))
            return
        self.point_at(x, y)
        if twice and (enter := [action for action in self.actions() if action.key == "enter"]):
            self.host.perform(enter[0])

    def is_marked(self, address: Address) -> bool:
        return 0 <= self.source.now() - self.session.history.changed_at(address) < MARK_SECONDS

    async def edit(self, address: Address | None) -> None:
        from ctcterm.tui.flows.writing import edit

        if address:
            await edit(self.talk, self.session, address)

    async def ask_address(self, title: str, text: str, *, to_change: bool = False) -> Address:
        names = self.source.names
        return await self.talk.prompt_names(
            title,
            text,
            lambda typed: names.resolve(typed, to_change=to_change)[0],
            names.completions(),
        )


def marked_value(sample: Sample, text: str) -> tuple[str, str]:
    """A value's text with a last cell that tells its quality, and its roles."""
    if sample.quality == "fresh":
        return f"{text} ", ""
    if sample.quality == "failed":
        return "-- ", "bad"
    if sample.value is None:
        return "?", "quiet"
    return f"{text}?", "warn"
