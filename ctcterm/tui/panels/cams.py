"""The cams panel: each channel as a bar over one revolution, with the shaft moving across."""

from functools import lru_cache

from ctcterm.model.profile import Profile
from ctcterm.model.values import Setpoints
from ctcterm.tui.actions import Action
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, merged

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

    def own_actions(self) -> list[Action]:
        return [
            Action("enter", "Edit", "Change this channel's setpoints. It needs arming.", self._edit)
        ]

    async def _edit(self) -> None:
        assert self.source.profile
        channels = self.source.profile.addresses_of("cams")
        await self.edit(channels[min(self.cursor.index, len(channels) - 1)])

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
                (self.cursor.position(), "quiet"),
            ],
        ]
        for index in self.cursor.window(len(channels), height - 2):
            sample = self.source.sample(channels[index])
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
                    fit(f" {channels[index].number:2} {names.of(channels[index])}", label - 2),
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
            lines.append(highlighted(line, width) if index == self.cursor.index else line)
        return lines

    def point_at(self, x: int, y: int) -> None:
        self.cursor.index = self.cursor.top + max(y - 2, 0)
