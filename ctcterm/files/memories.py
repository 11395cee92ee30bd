"""The file that holds what is remembered of one machine."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ctcterm.devices.registry import family_named
from ctcterm.files.disk import MEGABYTE, read_versioned_json, write_text
from ctcterm.link.target import parse_target
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.options import LIMITS, Options
from ctcterm.model.sample import LATEST_TIME
from ctcterm.model.signs import Signs
from ctcterm.model.versions import Versions

T = TypeVar("T")
VERSION = 1
LIMIT = 32 * MEGABYTE  # room for the largest symbol file
_VERSIONS = ("versions", "former_versions")


class Route(NamedTuple):
    """One way in which a machine has been reached."""

    options: Options
    baud: int | None = None  # as found; it is tried first, and the others still are


class Memory(NamedTuple):
    device: str
    signs: Signs = Signs()
    restless: Sequence[str] = ()  # soft signs that had changed at the last visit
    last_seen: float = 0.0
    routes: Sequence[Route] = ()  # the latest first
    symbols: Sequence[Symbol] = ()
    symbols_from: str = ""
    typed: Sequence[Symbol] = ()
    watch: Mapping[str, list[Address]] = {}
    show: Mapping[Address, Display] = {}
    triggers: list[str] | None = None
    normally_closed: Mapping[str, bool] = {}  # by address, where the user has said so
    former: Mapping[str, str] = {}  # hard signs of a replaced controller, until a set-up is saved
    subnet: Mapping[str, str] = {}  # the mask and gateway that go with its address. No signs
    versions: Versions | None = None  # as at the last login
    former_versions: Versions | None = None  # the last of the controller before this one


def save_memory(path: Path, memory: Memory) -> None:
    entries = (f" {json.dumps(k)}: {json.dumps(v)}" for k, v in as_document(memory).items())
    write_text(path, "{\n" + ",\n".join(entries) + "\n}\n")


def load_memory(path: Path) -> Memory:
    return from_document(path, read_versioned_json(path, "machine", VERSION, LIMIT))


def as_document(memory: Memory) -> dict[str, Any]:
    return {
        "format": "ctcterm machine",
        "version": VERSION,
        "device": memory.device,
        "signs": memory.signs._asdict(),
        "restless": list(memory.restless),
        "last_seen": memory.last_seen,
        "routes": [{"options": r.options.given(), "baud": r.baud} for r in memory.routes],
        "symbols": [symbol.as_stored() for symbol in memory.symbols],
        "symbols_from": memory.symbols_from,
        "typed": [symbol.as_stored() for symbol in memory.typed],
        "watch": {name: list(map(str, addresses)) for name, addresses in memory.watch.items()},
        "show": {str(address): display._asdict() for address, display in memory.show.items()},
        "triggers": memory.triggers,
        **({"normally_closed": dict(memory.normally_closed)} if memory.normally_closed else {}),
        **({"former": dict(memory.former)} if memory.former else {}),
        **({"subnet": dict(memory.subnet)} if memory.subnet else {}),
        **{key: told.as_stored() for key in _VERSIONS if (told := getattr(memory, key))},
    }


def from_document(path: Path, document: Mapping[str, Any]) -> Memory:
    fields: dict[str, Any] = {}
    optional: dict[str, Any] = {"normally_closed": {}, "former": {}, "subnet": {}}
    optional |= dict.fromkeys(_VERSIONS)
    key, document = "device", {**optional, **document}
    try:
        book = family_named(_as(str, document[key])).book
        for key in Memory._fields:
            fields[key] = _field(key, document[key], book)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, UsageError):
        raise UsageError(f"{path} is damaged at {key!r}") from None
    return Memory(**fields)


def _field(key: str, stored: Any, book: AddressBook) -> object:
    match key:
        case "signs":
            return Signs.from_stored(stored)
        case "last_seen":
            return _number(stored, 0, LATEST_TIME)
        case "routes":
            return [_route(entry) for entry in _as(list, stored)]
        case "symbols" | "typed":
            return [Symbol.from_stored(entry, book) for entry in _as(list, stored)]
        case "watch":
            return {
                name: [book.parse_one(text) for text in _as(list, texts)]
                for name, texts in stored.items()
            }
        case "show":
            return {
                book.parse_one(text): Display.from_stored(entry) for text, entry in stored.items()
            }
        case "normally_closed":
            return {text: _as(bool, closed) for text, closed in stored.items()}
        case "former" | "subnet":
            return {name: _as(str, sign) for name, sign in stored.items()}
        case "versions" | "former_versions":
            return None if stored is None else Versions.from_stored(stored)
        case "triggers" if stored is None:
            return None
        case "restless" | "triggers":
            return [_as(str, text) for text in _as(list, stored)]
    return _as(str, stored)


def _as(kind: type[T], stored: object) -> T:
    if not isinstance(stored, kind):
        raise TypeError
    return stored


def _number(stored: Any, low: float = -math.inf, high: float = math.inf) -> Any:
    if not (math.isfinite(stored) and low <= stored <= high):
        raise ValueError
    return stored


def _route(stored: Any) -> Route:
    options, baud = Options(**stored["options"]).checked(), stored["baud"]
    parse_target(options.target, stored=True)
    # --ascii-mode changes the controller's port, so only the user may ask for it.
    return Route(options._replace(ascii_mode=None), baud and int(_number(baud, *LIMITS["baud"])))
