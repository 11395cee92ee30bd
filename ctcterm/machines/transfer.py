"""One file that carries a machine to another laptop. Importing it touches no device."""

import json
import re
from pathlib import Path
from typing import Any

from ctcterm.files import memories
from ctcterm.files.disk import (
    MEGABYTE,
    check_version,
    read_unicode,
    read_versioned_json,
    write_text,
)
from ctcterm.files.journal import Entry, read_journal, save_entries
from ctcterm.files.sharing import one_at_a_time
from ctcterm.machines import catalogue
from ctcterm.machines.baselines import KeptBaseline, read_baseline
from ctcterm.machines.machine import BASELINE_FILE, MEMORY_FILE, Machine
from ctcterm.model.errors import UsageError

VERSION = 1
LIMIT = 256 * MEGABYTE  # a thousand snapshots of the largest controller
# Nothing else is carried, so no name in a file can lead out of the machine's folder.
_CARRIED = re.compile(
    r"(checkout|baseline)\.json|backups/[A-Za-z0-9-]{1,100}-\d+\.(json|csv)", re.ASCII
)


def journal_of(machine: Machine) -> list[Entry]:
    """Its writes from this laptop and from those that it was imported from, the oldest first."""
    entries = {entry.id: entry for entry in read_journal(machine.imported_journal)}
    entries |= {entry.id: entry for entry in read_journal() if entry.machine_id == machine.id}
    return sorted(entries.values(), key=lambda entry: entry.seconds)


def export_machine(machine: Machine, path: Path) -> None:
    KeptBaseline(machine)  # a damaged one would make an export that cannot be imported
    files = {
        file.relative_to(machine.folder).as_posix(): file for file in machine.folder.rglob("*")
    }
    document = {
        "format": "ctcterm machine export",
        "version": VERSION,
        "id": machine.id,
        "name": machine.name,
        "memory": memories.as_document(machine.memory),
        "files": {n: read_unicode(files[n], LIMIT) for n in sorted(files) if _CARRIED.fullmatch(n)},
        "journal": [entry.as_json() for entry in journal_of(machine)],
    }
    text = json.dumps(document, indent=1) + "\n"
    if len(text) > LIMIT:
        raise UsageError(
            f"{machine.name} is over {LIMIT // MEGABYTE} MB, the limit for an export. "
            f"Move old backups out of {machine.backups}"
        )
    write_text(path, text)


def import_machine(path: Path, name: str | None = None, *, replace: bool = False) -> Machine:
    """With `replace`, a machine of that name is set aside, as if forgotten."""
    name = None if name is None else catalogue.checked_name(name)
    document = read_versioned_json(path, "machine export", VERSION, LIMIT)
    try:
        check_version(path, document["memory"]["version"], memories.VERSION)
        memory = memories.from_document(path, document["memory"])
        name = name or _its_name(document["name"])
        files, entries = _files(document["files"]), list(map(Entry.from_json, document["journal"]))
        if not re.fullmatch("[0-9a-f]{12}", document["id"]):
            raise ValueError("its id is not valid")
    except KeyError as error:
        raise UsageError(f"{path} is damaged: it lacks {error}") from None
    except (TypeError, AttributeError):
        raise UsageError(f"{path} is damaged: something is misplaced") from None
    except ValueError as error:
        raise UsageError(f"{path} is damaged: {error}") from None
    with one_at_a_time():
        namesake = catalogue.folder_named(name, formerly=False)
        if namesake and not replace:
            raise UsageError(
                f"there is a machine named {name} already. Pass --name to import this one "
                "under another, or --force to replace it"
            )
        # It keeps its id where it can, as its snapshots hold that.
        folder = catalogue.machines_folder() / document["id"]
        if folder.exists() and folder != namesake:
            folder = catalogue.new_folder()
        with catalogue.building(folder, name, namesake) as scratch:
            memories.save_memory(scratch / MEMORY_FILE, memory)
            for relative, text in files.items():
                write_text(scratch / relative, text)
            if BASELINE_FILE in files:
                _check_baseline(scratch / BASELINE_FILE, path)
            save_entries(Machine(scratch).imported_journal, entries)
    return Machine(folder)


def _check_baseline(unpacked: Path, export: Path) -> None:
    try:
        read_baseline(unpacked)
    except UsageError as error:
        raise UsageError(str(error).replace(str(unpacked), f"the baseline in {export}")) from None


def _its_name(stored: str) -> str:
    try:
        return catalogue.checked_name(stored)
    except UsageError as error:
        raise ValueError(f"{error}. Pass --name") from None


def _files(stored: Any) -> dict[str, str]:
    for relative, text in stored.items():
        if not _CARRIED.fullmatch(relative) or not isinstance(text, str):
            raise ValueError(f"{relative[:60]!r} is not a file that a machine has")
    return dict(stored)
