"""Snapshots: JSON with a line for each value and each table row, so a text diff reads well."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ctcterm.devices.registry import family_named
from ctcterm.files.disk import MEGABYTE, read_versioned_json, write_text
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value, from_stored, to_stored

VERSION = 1
LIMIT = 64 * MEGABYTE
_HEAD = ("device", "model", "target", "taken")
_MACHINE = ("machine", "machine_id")  # there only if it was known


@dataclass
class Snapshot:
    device: str
    model: str
    target: str
    taken: str
    values: dict[Address, Value] = field(default_factory=dict)
    unread: dict[Address, str] = field(default_factory=dict)
    names: dict[Address, str] = field(default_factory=dict)
    moving: set[Address] = field(default_factory=set)  # of a kind that changes by itself
    machine: str = ""
    machine_id: str = ""
    left_out: dict[str, str] = field(default_factory=dict)  # what it lacks, and why
    code_page_warnings: list[str] = field(default_factory=list)  # its file is not UTF-8

    def is_guessed(self, address: Address) -> bool:
        """Whether this is a string whose letters depend on a guess at the file's code page."""
        value = self.values.get(address)
        return bool(self.code_page_warnings) and isinstance(value, str) and not value.isascii()

    def left_out_lines(self, lead: str = "Left out") -> list[str]:
        return [f"{lead}: {what} ({why})" for what, why in self.left_out.items()]


def _is_cell(address: Address) -> bool:
    return len(address.at) > 1


def _entries(snapshot: Snapshot) -> Iterator[tuple[str, object]]:
    for address in sorted(snapshot.values.keys() | snapshot.unread.keys()):
        if address in snapshot.unread:
            entry: dict[str, object] = {"unread": snapshot.unread[address]}
        elif _is_cell(address):
            continue
        else:
            entry = {"value": to_stored(snapshot.values[address])}
        if name := snapshot.names.get(address):
            entry["name"] = name
        if address in snapshot.moving:
            entry["moves"] = True
        yield str(address), entry


def _rows(snapshot: Snapshot) -> Iterator[tuple[str, object]]:
    """Runs of neighbouring cells, each keyed by its first."""
    first = last = Address("")
    run: list[object] = []
    for address in sorted(filter(_is_cell, snapshot.values)):
        if (address.area, address.at[:-1], address.at[-1] - 1) != (
            last.area,
            last.at[:-1],
            *last.at[-1:],
        ):
            if run:
                yield str(first), run
            first, run = address, []
        run.append(to_stored(snapshot.values[address]))
        last = address
    if run:
        yield str(first), run


def save_snapshot(path: Path, snapshot: Snapshot) -> None:
    def lines(pairs: Iterator[tuple[str, object]], indent: str) -> str:
        return ",\n".join(f"{indent}{json.dumps(key)}: {json.dumps(value)}" for key, value in pairs)

    head: dict[str, object] = {"format": "ctcterm snapshot", "version": VERSION}
    head |= {
        key: getattr(snapshot, key) for key in (*_HEAD, *(_MACHINE if snapshot.machine else ()))
    }
    if snapshot.left_out:
        head["left_out"] = snapshot.left_out
    names = (
        (str(a), name)
        for a, name in sorted(snapshot.names.items())
        if _is_cell(a) and a.at[-2] <= 1
    )
    parts = {"values": _entries(snapshot), "columns": names, "rows": _rows(snapshot)}
    body = ",\n".join(f' "{key}": {{\n{lines(pairs, "  ")}\n }}' for key, pairs in parts.items())
    write_text(path, f"{{\n{lines(iter(head.items()), ' ')},\n{body}\n}}\n")


def load_snapshot(path: Path) -> Snapshot:
    warnings: list[str] = []
    document = read_versioned_json(path, "snapshot", VERSION, LIMIT, warnings)
    key = "its head"
    try:
        device, model, target, taken = (str(document[name]) for name in _HEAD)
        snapshot = Snapshot(device, model, target, taken, code_page_warnings=warnings)
        snapshot.machine, snapshot.machine_id = (str(document.get(name, "")) for name in _MACHINE)
        snapshot.left_out = {what: str(why) for what, why in document.get("left_out", {}).items()}
        book = family_named(snapshot.device).book
        for key, entry in document["values"].items():
            _take_entry(snapshot, _address(book, key), entry)
        for key, name in document.get("columns", {}).items():
            snapshot.names[_address(book, key)] = str(name)
        for key, run in document["rows"].items():
            first = _address(book, key)
            if not _is_cell(first) or not isinstance(run, list):
                raise ValueError("it is not a row of cells")
            for offset, stored in enumerate(run):
                address = Address(first.area, (*first.at[:-1], first.at[-1] + offset))
                if not book.knows(address):
                    raise ValueError(f"there is no {address}")
                snapshot.values[address] = from_stored(stored)
    except (KeyError, TypeError, AttributeError):
        raise UsageError(
            f"{path} is damaged at {key[:40]}: something is missing or misplaced"
        ) from None
    except (ValueError, UsageError) as error:
        raise UsageError(f"{path} is damaged at {key[:40]}: {error}") from None
    return snapshot


def _address(book: AddressBook, key: str) -> Address:
    (address,) = book.parse(key)
    return address


def _take_entry(snapshot: Snapshot, address: Address, entry: dict[str, Any]) -> None:
    if "unread" in entry:
        snapshot.unread[address] = str(entry["unread"])
    else:
        snapshot.values[address] = from_stored(entry["value"])
    if "name" in entry:
        snapshot.names[address] = str(entry["name"])
    if entry.get("moves"):
        snapshot.moving.add(address)
