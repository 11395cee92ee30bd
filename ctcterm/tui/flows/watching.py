"""Choosing formats and limits, and managing watch lists."""

import re

from ctcterm.model.display import FORMATS, VIEWS, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.typed import is_unit, with_unit
from ctcterm.model.values import parse_decimal
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk, Text

_LONGEST_UNIT, _LONGEST_LIST_NAME = 12, 24  # both must fit beside the watch panel's columns


def read_scaling(text: str, old: Display) -> Display:
    words = text.split()
    scale = parse_decimal(words.pop(0)) if words else None
    offset = parse_decimal(words[0]) if words else None
    if not scale:
        raise UsageError("begin with the factor, which cannot be 0: 0.01 bar")
    unit = " ".join(words if offset is None else words[1:])
    if re.match(r"[-+]|[\d.,]+( |$)", unit):  # an offset that was not understood
        raise UsageError("type the offset with a point for decimals, and a space before the unit")
    if len(unit) > _LONGEST_UNIT:
        raise UsageError(f"a unit has up to {_LONGEST_UNIT} characters")
    return old._replace(format="scaled", scale=scale, offset=offset or 0.0, unit=unit)


def read_limits(text: str, old: Display) -> Display:
    words = [with_unit(w, old) or w for w in text.split() if not is_unit(w, old)]
    words = words if text.strip() else ["-", "-"]
    low, high = ([parse_decimal(word) for word in words] + [None])[:2]
    if len(words) != 2 or any(
        n is None and w != "-" for n, w in zip((low, high), words, strict=True)
    ):
        raise UsageError("type two numbers, with - for no limit: 40 60, or - 60")
    if low is not None and high is not None and low > high:
        raise UsageError("put the lower limit first")
    return old._replace(low=low, high=high)


async def choose_display(talk: Talk, label: str, old: Display, *, is_register: bool) -> Display:
    names = [name for name in FORMATS if is_register or name not in VIEWS] + ["limits"]
    name = names[await talk.choose(f"Show {label} as", [(name.title(), "") for name in names])]
    if name not in ("scaled", "limits"):
        return old._replace(format=name)
    if name == "scaled":
        start = " ".join(
            filter(
                None, (f"{old.scale:.15g}", f"{old.offset:+.15g}" if old.offset else "", old.unit)
            )
        )
        lines: Text = [
            "A factor, then an offset if there is one, then the unit.",
            ("Like 0.01 bar, or 0.1 -40 degC.", "quiet"),
        ]
        return await talk.prompt(
            f"Scale {label}", lines, lambda text: read_scaling(text, old), start
        )
    start = " ".join("-" if limit is None else f"{limit:.15g}" for limit in (old.low, old.high))
    lines = [
        "Low and high, after any scaling; - for none.",
        ("A value past them is marked, and a write past them asks again.", "quiet"),
    ]
    return await talk.prompt(
        f"Limits of {label}", lines, lambda text: read_limits(text, old), start
    )


async def manage_lists(talk: Talk, session: Viewable) -> None:
    lists = session.lists
    names = list(lists.lists)
    chores = ["Start a new list", f"Empty or delete {lists.name}"]
    if isinstance(session, LiveSession):
        chores.append("Reset min and max")
    index = await talk.choose(
        "Watch lists", [(text, "") for text in [f"Show {name}" for name in names] + chores]
    )

    def read_name(text: str) -> str:
        if not 0 < len(text.strip()) <= _LONGEST_LIST_NAME:
            raise UsageError(f"type a name of up to {_LONGEST_LIST_NAME} characters")
        return text.strip()

    if index < len(names):
        lists.name = names[index]
    elif index == len(names):
        lists.name = await talk.prompt("A new watch list", ["Its name."], read_name)
        lists.lists.setdefault(lists.name, ())
    elif index == len(names) + 1:
        await talk.ask(
            f"Drop the list {lists.name}?",
            [f"It has {len(lists.addresses)} rows."],
            {"y": "Drop it"},
        )
        lists.replace(())
        if len(names) > 1:
            del lists.lists[lists.name]
            lists.name = next(iter(lists.lists))
    elif isinstance(session, LiveSession):
        session.recorder.clear_extremes()
