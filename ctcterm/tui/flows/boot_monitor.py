"""Reaching the boot monitor of a controller that gives no session."""

import sys

from textual.app import SuspendNotSupported

from ctcterm.files.disk import home_expanded
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.options import WIRING_OPTIONS
from ctcterm.service.boot_monitor.console import Image, monitor_of, run_monitor
from ctcterm.session.link_opener import Opener
from ctcterm.session.settings import load_settings
from ctcterm.tui.dialogs.talk import Talk, Text
from ctcterm.tui.flows.navigator import Navigator

_SIMULATED = "sim://5300?monitor=boots"


async def visit(talk: Talk, navigator: Navigator, target: str) -> None:
    wiring = {name: navigator.launch.options.get(name) for name in WIRING_OPTIONS}

    def read_target(text: str) -> Opener:
        monitor_of(opener := load_settings(text.strip().strip('"'), wiring).opener)
        return opener

    def read_file(text: str) -> list[Image]:
        name = text.strip().strip('"')
        return [Image.load(home_expanded(name))] if name else []

    def print_text(text: str) -> None:
        print(text, end="", file=sys.__stdout__, flush=True)

    about: Text = [
        "For a 5300 that does not start. Which port is cabled to the controller's COM4?",
        ("You will be asked to cycle the controller's power.", "quiet"),
    ]
    offered = _SIMULATED if target.startswith("sim://") else target
    opener = await talk.prompt("Boot monitor", about, read_target, offered)
    about = [
        "A firmware image (.elf), or nothing. It is sent only when you type an xmodem command."
    ]
    images = await talk.prompt_path("File to send", about, read_file, (".elf",))
    await talk.insist(
        [
            "a controller that is caught as it boots does not run its machine",
            "commands in the monitor act at once, can erase the firmware, and are not journalled",
        ]
    )
    try:
        with navigator.suspend():
            print_text("Boot monitor. Ctrl+] returns to ctcterm.\n")
            try:
                run_monitor(opener, print_text, None, images[0] if images else None)
            except CtctermError as error:
                talk.alarm(str(error))
    except SuspendNotSupported:
        raise UsageError(
            "this terminal cannot show the monitor. Use `ctcterm shell --monitor`"
        ) from None
