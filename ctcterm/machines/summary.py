"""What is remembered of a machine, as JSON and in words."""

from collections.abc import Iterable
from typing import Any

from ctcterm.files.memories import Memory
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.machine import Machine
from ctcterm.machines.transfer import journal_of
from ctcterm.model.address import summarize
from ctcterm.model.errors import UsageError
from ctcterm.model.sample import iso_time
from ctcterm.model.signs import SERIAL_NUMBER
from ctcterm.model.text import count, duration


def brief(machine: Machine) -> dict[str, Any]:
    memory = machine.memory
    return {
        "name": machine.name,
        "device": memory.device,
        "model": _model(memory.signs.hard.get("model", memory.device)),
        "target": memory.routes[0].options.identity if memory.routes else None,
        "last_seen": iso_time(memory.last_seen) if memory.last_seen else None,
    }


def _model(alternatives: str) -> str:
    """ASCII tells only that it is one of several older models."""
    return "CTC" if alternatives.count("/") > 1 else alternatives


def details(machine: Machine) -> dict[str, Any]:
    memory = machine.memory
    return brief(machine) | {
        "signs": dict(memory.signs.hard),
        "versions": _versions(memory),
        "routes": [
            route.options._replace(baud=route.options.baud or route.baud).given()
            for route in memory.routes
        ],
        "symbols": len(memory.symbols),
        "symbols_from": memory.symbols_from or None,
        "typed_names": {symbol.subject: symbol.name for symbol in memory.typed},
        "watch": {
            name: summarize(addresses, len(addresses)).split(", ") if addresses else []
            for name, addresses in memory.watch.items()
        },
        "show": {str(address): display._asdict() for address, display in memory.show.items()},
        "triggers": memory.triggers,
        "baseline": _baseline(machine),
        "checkout": str(machine.sheet) if machine.sheet.exists() else None,
        "backups": sorted(map(str, machine.backups.glob("[!.]*"))),
        "writes": len(journal_of(machine)),
        "folder": str(machine.folder),
    }


def _versions(memory: Memory) -> dict[str, Any] | None:
    if not (last := memory.versions):
        return None
    former = memory.former_versions
    return last.as_json() | {
        "in_words": last.rows(),
        "may_be_replaced": last.tells_apart and SERIAL_NUMBER not in memory.signs.hard,
        "former": former and former.as_json(),
        "changes": former and dict(last.changes_since(former)),
    }


def _versions_rows(found: dict[str, Any] | None) -> list[tuple[str, str]]:
    if not found:
        return []
    doubt = "; a controller was accepted since, with no login" * found["may_be_replaced"]
    rows = [("Versions", f"as read {_minute(found['time'])}{doubt}"), *_inset(found["in_words"])]
    if former := found["former"]:
        rows += [("Changed", f"since the former controller was read {_minute(former['time'])}")]
        rows += _inset(found["changes"].items())
    return rows


def _inset(rows: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(f"  {label}", words) for label, words in rows]


def _minute(iso: str) -> str:
    return iso[:16].replace("T", " ")


def _baseline(machine: Machine) -> dict[str, Any] | None:
    if not machine.baseline_file.exists():
        return None
    found = {"file": str(machine.baseline_file)}
    try:
        kept = KeptBaseline(machine)
    except UsageError as error:
        return found | {"problem": str(error)}
    return {
        **found,
        "seconds": round(kept.baseline.seconds, 1),
        "usable": kept.baseline.is_usable,
        "recordings": len(kept.recordings),
    }


def _baseline_words(found: dict[str, Any] | None) -> str:
    if not found:
        return ""
    if "problem" in found:
        return "cannot be used"
    words = f"{duration(found['seconds'])} of healthy running" if found["seconds"] else "empty"
    return words if found["usable"] else f"{words}: too little to judge by"


def in_words(found: dict[str, Any]) -> list[tuple[str, str]]:
    """`details` as labels and texts, without what is empty."""

    def pairs(entries: dict[str, Any], joint: str = " ") -> str:
        return ", ".join(f"{key}{joint}{value}" for key, value in entries.items())

    backups, symbols = found["backups"], found["symbols"]
    rows = [
        ("Name", found["name"]),
        ("Last seen", _minute(found["last_seen"] or "never")),
        ("Known by", pairs(found["signs"])),
        *(("Reached by", pairs(route)) for route in found["routes"]),
        ("Symbols", symbols and f"{symbols:,}, from {found['symbols_from']}"),
        ("Typed names", pairs(found["typed_names"])),
        *(("Watch list", f"{name}: {', '.join(texts)}") for name, texts in found["watch"].items()),
        ("Formats", ", ".join(found["show"])),
        ("Triggers", "; ".join(found["triggers"] or ())),
        ("Baseline", _baseline_words(found["baseline"])),
        ("Checkout", found["checkout"]),
        ("Backups", backups and f"{len(backups)}, the latest {backups[-1]}"),
        ("Journal", found["writes"] and count(found["writes"], "write")),
        ("Folder", found["folder"]),
        *_versions_rows(found["versions"]),
    ]
    return [(label, text) for label, text in rows if text]
