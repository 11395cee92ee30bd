"""Make the pictures in screenshots/ from the real app. Needs rsvg-convert and DejaVu Sans Mono.

python scripts/screenshots.py              the pictures that the docs show
python scripts/screenshots.py --all DIR    every panel and dialog, in every theme and without colour
"""

import argparse
import asyncio
import os
import re
import subprocess
import tempfile
from pathlib import Path

from textual.pilot import Pilot

from ctcterm.session.live import Launch
from ctcterm.tui.app import CtcApp
from ctcterm.tui.themes import theme_files

SMALL, LARGE = (80, 24), (160, 42)
JAM = "d 1 4 ~Evidence"
TO_OIL = "down " * 8
SETTLE = "@14"  # until the gap after the demo's past is out of the picture
MACHINE = "press4"  # what the demo press is called
# A scene is a target, a size and steps: keys, "~text" to wait for, "^text" to wait out,
# "@seconds" to let pass, or "=name" to take a picture.
Scene = tuple[str | None, tuple[int, int], str]
SHOWN: list[Scene] = [
    (
        "sim://demo",
        LARGE,
        f"~RUNNING {SETTLE} {JAM} ~Saved 1 ~oilPressure {TO_OIL} ( @8 =overview "
        "6 - ~span =timeline",
    ),
    ("sim://demo", SMALL, f"~remembered {SETTLE} 1 =watch 2 ~Inputs =io 8 ~ON =checkout"),
    ("sim://demo", SMALL, f"~RUNNING {JAM} ~Saved 4 =stuck"),
    ("sim://demo", SMALL, f"~RUNNING {SETTLE} / o i l enter v ( @8 =chart"),
    ("sim://m1450?demo=1", SMALL, "~RUNNING 9 ~340-20 ^░ =cams"),
]
EVERYTHING: list[Scene] = [
    (None, SMALL, "~Demos =connect o =connect-other"),
    (
        "sim://demo",
        SMALL,
        "~RUNNING =watch a c l a =add escape f =format escape ? =help escape b =backup 1 =save "
        "escape r =recorder 4 =triggers escape c =connection escape 2 ~Inputs =io 3 ~slidePos "
        "~12000 =table 5 ~read =console up =console-paused 6 ~span left left m left =timeline "
        f"8 ~ON =checkout {JAM} =stuck l ~Began =stops escape n ~normal? =normal escape "
        "2 =io-suspect 6 =timeline-suspect 4 W S ~run: =confirm y ~sure =hazard escape "
        "d 7 ~LINK 1 =no-link",
    ),
    (
        "sim://demo",
        (160, 50),
        "~RUNNING =wide-watch 2 =wide-io 3 =wide-table 4 =wide-why 5 =wide-console "
        "6 =wide-timeline 8 =wide-checkout 0 =wide-find",
    ),
    ("sim://5300", SMALL, "~RUNNING 7 ~192.0.2.10 =system 2 ~Inputs =io-dense"),
    ("sim://m1450?demo=1", SMALL, "~RUNNING 9 ~340-20 ^░ =cams"),
]


def shown_text(app: CtcApp) -> str:
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def play(pilot: Pilot[None], app: CtcApp, steps: str, folder: Path, prefix: str) -> None:
    for step in steps.split():
        if step[0] in "~^":
            async with asyncio.timeout(40):
                while (step[1:] in shown_text(app)) != (step[0] == "~"):
                    await asyncio.sleep(0.1)
        elif step[0] == "@":
            await asyncio.sleep(float(step[1:]))
        elif step[0] == "=":
            await asyncio.sleep(1.1)
            svg = re.sub(r"(?s)@font-face \{.*?\}", "", app.export_screenshot(title="ctcterm"))
            svg = svg.replace("Fira Code", "DejaVu Sans Mono").replace(
                "<svg ", '<svg xml:space="preserve" ', 1
            )
            picture = folder / f"{prefix}{step[1:]}.png"
            subprocess.run(["rsvg-convert", "-o", picture], input=svg.encode(), check=True)
        else:
            await pilot.press(step)


async def shoot(scenes: list[Scene], folder: Path, theme: str, prefix: str = "") -> None:
    for target, size, steps in scenes:
        with tempfile.TemporaryDirectory(prefix="ctcterm-") as home:
            os.environ["CTCTERM_HOME"] = home  # so that no scene remembers another
            launch = Launch(machine=MACHINE if target == "sim://demo" else None)
            app = CtcApp(launch.open(target) if target else None, theme=theme)
            try:
                async with app.run_test(size=size) as pilot:
                    await play(pilot, app, steps, folder, prefix)
            finally:
                app.close_session()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="DIR")
    everything = parser.parse_args().all
    if everything is None:
        asyncio.run(shoot(SHOWN, Path(__file__).parent.parent / "screenshots", "dark"))
        return
    everything.mkdir(parents=True, exist_ok=True)
    for theme in theme_files():
        asyncio.run(shoot(EVERYTHING, everything, theme, f"{theme}-"))
    os.environ["NO_COLOR"] = "1"
    asyncio.run(shoot(EVERYTHING, everything, "dark", "no-colour-"))


if __name__ == "__main__":
    main()
