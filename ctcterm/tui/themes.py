"""Theme files: eight colours each, shipped or the user's own."""

import re
import tomllib
from pathlib import Path

from rich.style import Style
from textual.theme import Theme

from ctcterm.files.disk import MEGABYTE, data_folder, read_text
from ctcterm.model.errors import UsageError

COLOURS = ("background", "surface", "text", "quiet", "accent", "good", "warn", "bad")
_SHIPPED = Path(__file__).parent.parent / "themes"


class Look:
    """A theme, and the style of each role that a span of text can have."""

    def __init__(self, name: str, colours: dict[str, str], *, dark: bool) -> None:
        self.name = name
        self.theme = Theme(
            name,
            primary=colours["accent"],
            accent=colours["accent"],
            success=colours["good"],
            warning=colours["warn"],
            error=colours["bad"],
            foreground=colours["text"],
            background=colours["background"],
            surface=colours["surface"],
            panel=colours["surface"],
            dark=dark,
        )
        self._roles = {role: Style(color=colours[role]) for role in COLOURS[2:]}
        self._roles |= {
            "bold": Style(bold=True),
            "head": Style(color=colours["quiet"], bold=True),
            "band": Style(bgcolor=colours["surface"]),
            "key": Style(color=colours["accent"], bgcolor=colours["surface"], bold=True),
            "solid": Style(reverse=True, bold=True),
            "line": Style(underline=True),
        }
        self._styles: dict[str, Style] = {}

    def style(self, roles: str) -> Style:
        if roles not in self._styles:
            self._styles[roles] = Style.combine(
                [Style(), *(self._roles[role] for role in roles.split())]
            )
        return self._styles[roles]


def theme_files() -> dict[str, Path]:
    folders = (_SHIPPED, data_folder() / "themes")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def load_look(name: str) -> Look:
    files = theme_files()
    if name not in files:
        raise UsageError(f"there is no theme {name!r}. There are {', '.join(files)}")
    try:
        document = tomllib.loads(read_text(files[name], MEGABYTE))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{files[name]}: {error}") from None
    for key in COLOURS:
        if not re.fullmatch("#[0-9a-fA-F]{6}", str(document.get(key))):
            raise UsageError(f'{files[name]}: it needs a line like {key} = "#12ab9f"')
    return Look(
        name, {key: document[key] for key in COLOURS}, dark=bool(document.get("dark", True))
    )
