"""All remembered machines: finding, adding, renaming and forgetting them."""

import contextlib
import os
import unicodedata
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from ctcterm.files.disk import data_folder, dated_path, file_stem, write_text
from ctcterm.files.memories import Memory, save_memory
from ctcterm.files.sharing import one_at_a_time
from ctcterm.files.windows import explained, patiently
from ctcterm.machines.machine import MEMORY_FILE, NAMES_FILE, Machine, names_in
from ctcterm.model.errors import UsageError
from ctcterm.model.text import listed

LONGEST_NAME = 40
_MOST_NAMED = 12  # machines, in an error


class UnknownMachine(UsageError):
    """No machine of that name is remembered."""


def machines_folder() -> Path:
    return data_folder() / "machines"


def _tidy(name: str) -> str:
    """macOS types an accented letter as two characters."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _folders() -> list[Path]:
    try:
        return sorted(f for f in machines_folder().iterdir() if f.is_dir() and f.name[0] != ".")
    except OSError:
        return []


def all_machines() -> tuple[list[Machine], list[str]]:
    """The last seen first; and what is wrong with each one that cannot be used."""
    machines, problems = [], []
    for folder in _folders():
        try:
            machines.append(Machine(folder))
        except UsageError as error:
            problems.append(str(error))
    return sorted(machines, key=lambda machine: -machine.memory.last_seen), problems


def folder_named(name: str, *, formerly: bool = True) -> Path | None:
    """A former name still finds its machine, so that renaming breaks no workspace or script."""
    wanted = _tidy(name).casefold()
    names = {folder: [each.casefold() for each in names_in(folder)] for folder in _folders()}
    found = [folder for folder in names if names[folder][0] == wanted]
    if formerly and not found:
        found = [folder for folder in names if wanted in names[folder]]
    return found[0] if len(found) == 1 else None


def existing_folder(name: str) -> Path:
    if folder := folder_named(name):
        return folder
    known = listed(sorted(names_in(folder)[0] for folder in _folders()), _MOST_NAMED)
    cure = f"There are {known}" if known else "`ctcterm machines add` or the TUI adds one"
    raise UnknownMachine(f"no machine is remembered as {name[:LONGEST_NAME]!r}. {cure}")


def find_machine(name: str) -> Machine:
    return Machine(existing_folder(name))


def checked_name(name: str) -> str:
    name = _tidy(name)
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable() or name[0] == "-":
        raise UsageError(
            f"a machine's name has 1 to {LONGEST_NAME} printable characters, "
            "and does not begin with -"
        )
    return name


def check_free(name: str, but_for: Path | None = None) -> None:
    if folder_named(name, formerly=False) not in (None, but_for):
        raise UsageError(f"there is a machine named {name} already. Choose another name")


def add_machine(name: str, memory: Memory) -> Machine:
    name = checked_name(name)
    with one_at_a_time():
        check_free(name)
        return _add(name, memory)


def add_unnamed_machine(model: str, memory: Memory) -> Machine:
    with one_at_a_time():
        names = (f"{file_stem(model)}-{number}" for number in count(1))
        return _add(next(name for name in names if not folder_named(name)), memory)


def _add(name: str, memory: Memory) -> Machine:
    folder = new_folder()
    with building(folder, name) as scratch:
        save_memory(scratch / MEMORY_FILE, memory)
    return Machine(folder)


def new_folder() -> Path:
    return machines_folder() / os.urandom(6).hex()


@contextlib.contextmanager
def building(folder: Path, name: str, instead_of: Path | None = None) -> Iterator[Path]:
    """A hidden folder that becomes `folder` once it is whole. `instead_of` is set aside."""
    import shutil

    scratch = folder.with_name(f".{folder.name}.{os.getpid()}")
    try:
        write_text(scratch / NAMES_FILE, name + "\n")
        yield scratch
        if instead_of:
            _set_aside(instead_of)
        _move(scratch, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def rename_machine(machine: Machine, name: str) -> None:
    name = checked_name(name)
    with one_at_a_time():
        check_free(name, machine.folder)
        if not machine.folder.exists():
            raise UsageError(f"{machine.name} has been forgotten meanwhile")
        names = dict.fromkeys((name, *names_in(machine.folder)))
        write_text(machine.folder / NAMES_FILE, "".join(f"{each}\n" for each in names))
    machine.name = name


def forget_machine(folder: Path) -> Path:
    """Nothing is deleted: this gives where its folder has gone."""
    with one_at_a_time():
        return _set_aside(folder)


def _set_aside(folder: Path) -> Path:
    kept = dated_path(data_folder() / "forgotten", file_stem(names_in(folder)[0]), "")
    _move(folder, kept)
    return kept


def _move(folder: Path, to: Path) -> None:
    try:
        to.parent.mkdir(parents=True, exist_ok=True)
        patiently(lambda: folder.rename(to))
    except OSError as error:
        raise UsageError(f"cannot move {folder} to {to}: {explained(error)}") from None
