"""The connect screen: machines, ports, workspaces and the demos."""

import asyncio
import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult

from ctcterm.files.recent import recent_workspaces
from ctcterm.files.workspace import load_workspace
from ctcterm.link.ports import try_list_ports
from ctcterm.link.target import MACHINE_SCHEME
from ctcterm.machines.by_port import unclaimed_targets
from ctcterm.machines.catalogue import all_machines
from ctcterm.machines.summary import brief
from ctcterm.model.errors import UsageError
from ctcterm.session.link_opener import Opener
from ctcterm.session.offers import last_seen
from ctcterm.session.settings import load_settings
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows import connecting
from ctcterm.tui.pages.base import Frame, Page, help_lines
from ctcterm.tui.widgets.canvas import Canvas, Line, fit, highlighted
from ctcterm.tui.widgets.cursor import Cursor
from ctcterm.tui.widgets.key_bar import KeyBar
from ctcterm.tui.widgets.message_bar import MessageBar

_LOOK_AGAIN_SECONDS = 2.0


class Place(NamedTuple):
    section: str
    target: str
    about: str
    options: Mapping[str, object] = {}

    @property
    def label(self) -> str:
        name = self.target.removeprefix(MACHINE_SCHEME).partition("?demo")[0]
        return os.path.basename(name) if self.section == "Workspaces" else name


_DEMOS = (
    Place("Demos", "sim://demo", "A press on a CTC controller, which you can jam"),
    Place("Demos", "sim://demo?jam=sensor", "Arrive at a jammed machine: the same press"),
    Place("Demos", "sim://deltamax?demo=1", "An indexer on a DeltaMax"),
    Place("Demos", "sim://m1450?demo=1", "A turning shaft on an M1450"),
)


def _ports() -> list[Place]:
    return [Place("Serial ports", port.name, port.description) for port in try_list_ports() or ()]


def _remembered() -> tuple[list[Place], list[str]]:
    """And what is wrong with each memory that is damaged."""
    machines, problems = all_machines()
    places = [
        Place(
            "Machines",
            MACHINE_SCHEME + machine.name,
            "{model} on {target}. ".format(**brief(machine)) + last_seen(machine),
        )
        for machine in machines
        if machine.memory.routes
    ]
    for path in dict.fromkeys((*recent_workspaces(), *sorted(Path.cwd().glob("*.toml")))):
        with contextlib.suppress(UsageError):  # gone, or some other program's
            about = f"{load_workspace(path).options.identity}, in {path.parent}"
            places.append(Place("Workspaces", str(path), about))
    for workspace in unclaimed_targets():
        options = workspace.options.given()
        target = options.pop("target")
        about = ", ".join(f"{key} {value}" for key, value in options.items() if value != "ctc")
        places.append(Place("Recent", target, about, options))
    return places, problems


class ConnectPage(Page):
    def __init__(self, talk: Talk, frame: Frame) -> None:
        super().__init__(talk, frame)
        self._places: list[Place] = []
        self._remembered: list[Place] = []
        self._cursor = Cursor()
        self._rows: dict[int, int] = {}

    def compose(self) -> ComposeResult:
        title = [
            (" ctcterm", "accent bold"),
            ("  Choose what to connect to. It starts read-only.", ""),
        ]
        yield Canvas(lambda width, height: [title], classes="header")
        listing = Canvas(self._draw, self._click, self._cursor.move)
        listing.styles.height = "1fr"
        yield listing
        yield MessageBar(
            self.talk.message,
            lambda width: [[(" The baud rate and the protocol are found by themselves.", "quiet")]],
        )
        yield KeyBar(self.actions, always=2)

    async def on_mount(self) -> None:
        self._remembered, problems = await asyncio.to_thread(_remembered)
        if problems:
            self.talk.say(problems[0], "warn")
        await self._look()
        self.set_interval(_LOOK_AGAIN_SECONDS, self._look)

    async def _look(self) -> None:
        places = [*await asyncio.to_thread(_ports), *self._remembered, *_DEMOS]
        if self._places and (chosen := self._place) in places:
            self._cursor.index = places.index(chosen)
        self._places, self._cursor.count = places, len(places)

    @property
    def _place(self) -> Place:
        return self._places[min(self._cursor.index, len(self._places) - 1)]

    def actions(self) -> list[Action]:
        return [
            Action("enter", "Connect", "Open the chosen port or target.", self._connect),
            Action(
                "o",
                "Other",
                "Type a port, a network address, a workspace or a recording.",
                self._other,
            ),
            Action(
                "s",
                "Scan",
                "Search harder: other devices, Modbus and rings. Reads only.",
                self._scan,
            ),
            Action(
                "d",
                "Doctor",
                "Judge the line, and name what is wrong with it. Reads only.",
                self._doctor,
            ),
            Action(
                "m",
                "Monitor",
                "Catch the boot monitor of a 5300 that does not start.",
                self._boot_monitor,
            ),
            Action(
                "?",
                "Help",
                "Show this help.",
                lambda: self.talk.show("Help", help_lines("Keys", self.actions())),
            ),
            Action("q ctrl+c", "Quit", "Leave ctcterm.", self.frame.leave),
        ]

    async def take_key(self, key: str) -> bool:
        taken = self._cursor.take_key(key) or await super().take_key(key)
        self.tick()
        return taken

    def tick(self) -> None:
        for canvas in self.query(Canvas):
            canvas.redraw()

    async def _connect(self) -> None:
        await self.frame.open(self.frame.launch.open(self._place.target, self._place.options))

    async def _other(self) -> None:
        await connecting.open_typed(self.talk, self.frame)

    async def _scan(self) -> None:
        await connecting.scan(self.talk, self.frame, self._opener().options.target)

    async def _doctor(self) -> None:
        await connecting.doctor(self.talk, self._opener())

    async def _boot_monitor(self) -> None:
        from ctcterm.tui.flows.boot_monitor import visit

        await visit(self.talk, self.frame, self._place.target)

    def _opener(self) -> Opener:
        options = {**self.frame.launch.options, **self._place.options}
        return load_settings(self._place.target, options).opener

    def _click(self, x: int, y: int) -> None:
        if self._rows.get(y) == self._cursor.index:
            self.frame.perform(self.actions()[0])
        self._cursor.index = self._rows.get(y, self._cursor.index)

    def _draw(self, width: int, height: int) -> list[Line]:
        lines: list[Line] = []
        if self._places and self._places[0].section != "Serial ports":
            lines += [
                [],
                [(" Serial ports", "head")],
                [("   None found. Plug the adapter in, or press o to type an address.", "quiet")],
            ]
        self._rows, section = {}, ""
        column = min(max((len(place.label) for place in self._places), default=0) + 2, width // 2)
        headings = 2 * len({place.section for place in self._places})
        for index in self._cursor.window(len(self._places), height - len(lines) - headings):
            place = self._places[index]
            if place.section != section:
                section = place.section
                lines += [[], [(f" {section}", "head")]]
            line = [
                ("   " + fit(place.label, column), "bold"),
                (place.about, "quiet"),
            ]
            self._rows[len(lines)] = index
            lines.append(highlighted(line, width) if index == self._cursor.index else line)
        return lines
