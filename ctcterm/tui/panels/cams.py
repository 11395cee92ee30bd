"""The cams panel: each channel as a bar over one revolution, with the shaft moving across."""

from functools import lru_cache

from ctcterm.model.address import Address
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.values import Setpoints
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, merged
from ctcterm.tui.widgets.row_cursor import RowCursor

_CHANNEL_INTERVAL = 20.0  # setpoints seldom change, and reading all of them takes seconds
_DIAL_INTERVAL = 0.1  # one reading for each frame, so that the shaft moves smoothly
_TUNING_INTERVAL = 5.0  # settings, which only a person changes
_LABEL_WIDTH, _LONGEST_NAME = 7, 14  # the rest of the width is for the bar


@lru_cache(256)
def cam_bar(setpoints: Setpoints, counts: int, width: int) -> tuple[bool, ...]:
    """Which cells are lit. However short a setpoint is, it lights one."""
    edges = [cell * counts // width for cell in range(width + 1)]
    return tuple(
        any(map(setpoints.is_on, range(edges[n], max(edges[n + 1], edges[n] + 1))))
        for n in range(width)
    )


class CamsPanel(Panel):
    about = (
        "The cam channels over one revolution. The line is the shaft's position, "
        "and ■ marks a channel that is on there."
    )
    wants_width = True
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._rows: RowCursor[Address] = RowCursor()

    def _cells(self, channel: Address) -> tuple[str, ...]:
        names, sample = self.source.names, self.source.sample(channel)
        text, _ = marked_value(sample, str(sample.value))
        return str(channel), names.of(channel), text.rstrip(), names.description(channel)

    def chosen(self) -> Chosen:
        if (channel := self._rows.chosen) is None:
            return Chosen()
        setpoints = self.source.sample(channel).good
        value = "" if setpoints is None else str(setpoints)
        return Chosen("\t".join(self._cells(channel)).rstrip(), value, channel)

    def caption(self) -> str:
        return self._rows.position()

    def rows_wanted(self) -> int | None:
        profile = self.source.profile
        return len(profile.addresses_of("cams")) + 2 if profile else None

    def own_actions(self) -> list[Action]:
        return [
            Action("enter", "Edit", "Change this channel's setpoints. It needs arming.", self._edit)
        ]

    async def _edit(self) -> None:
        await self.edit(self._rows.require())

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        assert profile.dial
        channels, names = profile.addresses_of("cams"), self.source.names
        self.want(profile.dial, min(self.session.interval, _DIAL_INTERVAL))
        self.want(profile.tuning, _TUNING_INTERVAL)
        self.want(channels, _CHANNEL_INTERVAL)
        figures: Line = []
        for address in (
            profile.dial.speed,
            profile.dial.position,
            profile.dial.scale,
            *profile.tuning,
        ):
            sample = self.source.sample(address)
            text, roles = marked_value(sample, str(sample.value))
            figures += [
                (f" {str(address).replace('_limit', '')} ", "quiet"),
                (f"{text:<5}", roles or "bold"),
            ]
        scale, position = (
            self.source.sample(profile.dial.scale).value,
            self.source.sample(profile.dial.position).good,
        )
        if not isinstance(scale, int):
            return [figures]
        label = _LABEL_WIDTH + min(
            max(len(names.of(channel)) for channel in channels), _LONGEST_NAME
        )
        bar_width = max((width - label) * 3 // 4 // 4 * 4, 8)
        shaft = (
            min(position * bar_width // (scale + 1), bar_width - 1)
            if isinstance(position, int)
            else -1
        )
        ticks = "".join(
            f"▏{quarter * (scale + 1) // 4}".ljust(bar_width // 4) for quarter in range(4)
        )
        lines = [
            figures,
            [
                (fit(" Cam", label), "head"),
                (ticks, "quiet"),
                (" Setpoints ", "head"),
            ],
        ]
        passing = [c for c in channels if not self.sieve or self.sieve.passes(*self._cells(c))]
        for channel in self._rows.window(passing, height - 2, self.sieve.text):
            sample = self.source.sample(channel)
            setpoints = sample.value if isinstance(sample.value, Setpoints) else None
            lit = "good" if sample.quality == "fresh" else "quiet"
            cells: list[Span] = [("░", "quiet")] * bar_width
            if setpoints is not None:
                cells = [
                    ("▆", lit) if on else ("·", "quiet")
                    for on in cam_bar(setpoints, scale + 1, bar_width)
                ]
            if shaft >= 0:
                cells[shaft] = ("│", "warn bold")
            is_on = (
                sample.quality == "fresh"
                and setpoints
                and isinstance(position, int)
                and setpoints.is_on(position)
            )
            head = [
                (
                    fit(f" {channel.number:2} {names.of(channel)}", label - 2),
                    "bold",
                ),
                ("■ " if is_on else "  ", "good"),
            ]
            text, roles = marked_value(sample, str(setpoints))
            line = [
                *head,
                *merged(cells),
                (f" {text}", roles or ("" if setpoints and setpoints.pairs else "quiet")),
            ]
            lines.append(highlighted(line, width) if channel == self._rows.chosen else line)
        return lines if passing else [*lines, *self.empty("No cam passes the filter.", width)]

    def navigate(self, key: str) -> bool:
        return self._rows.take_key(key)

    def scrolled(self, rows: int) -> None:
        self._rows.move(rows)

    def point_at(self, x: int, y: int) -> None:
        self._rows.point_at(y - 2)
