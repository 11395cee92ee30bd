"""What is remembered of a machine, as JSON and in words."""

from typing import Any

from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.machine import Machine
from ctcterm.machines.transfer import journal_of
from ctcterm.model.address import summarize
from ctcterm.model.errors import UsageError
from ctcterm.model.sample import iso_time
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
        ("Last seen", (found["last_seen"] or "never")[:16].replace("T", " ")),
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
    ]
    return [(label, text) for label, text in rows if text]
