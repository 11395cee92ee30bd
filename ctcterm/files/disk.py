"""Reading text as people really save it, and writing files whole or not at all."""

import codecs
import contextlib
import json
import locale
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ctcterm.files.windows import check_name_to_read, check_name_to_write, explained, patiently
from ctcterm.link.target import WINDOWS_PORT
from ctcterm.model.errors import UsageError
from ctcterm.model.home import expand_home
from ctcterm.model.text import local_time

MEGABYTE = 2**20
_NOT_UTF_8 = ": not UTF-8"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def home_expanded(path: str | os.PathLike[str]) -> Path:
    """Unlike `Path.expanduser`, it leaves a name such as `~old.csv` alone."""
    return Path(expand_home(path))


def data_folder() -> Path:
    """Where the journal, recordings, backups and the user's themes go."""
    if home := os.environ.get("CTCTERM_HOME"):
        return home_expanded(home)
    from platformdirs import user_data_path

    return user_data_path("ctcterm", appauthor=False)


def file_stem(text: str) -> str:
    """`text` as part of a file's name on any system."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[-60:] or "target"


def dated_path(folder: Path, stem: str, suffix: str, time: float | None = None) -> Path:
    """A name that no file has yet."""
    from datetime import datetime

    stamp = (local_time(time) if time else datetime.now()).strftime("%Y%m%d-%H%M%S")
    path, copy = folder / f"{stem}-{stamp}{suffix}", 1
    while path.exists():
        copy += 1
        path = folder / f"{stem}-{stamp}-{copy}{suffix}"
    return path


def _refuse_ports(path: Path) -> None:
    is_target = bool(re.fullmatch(rf"{WINDOWS_PORT}|[a-z0-9]{{3,7}}:[/\\].*", str(path)))
    if not is_target:
        check_name_to_read(path)  # first, as on Windows to look at a port is to open it
        with contextlib.suppress(OSError, ValueError):
            is_target = path.is_char_device()
    if is_target:
        raise UsageError(f"{path} is a target, where a file belongs. See --help for the order")


def keep_copy(path: Path) -> Path | None:
    """Before a file is replaced, copy it into the backups, if there is anything in it."""
    if not path.is_file() or not path.stat().st_size:
        return None
    copy = dated_path(data_folder() / "backups", file_stem(path.stem), path.suffix)
    with replacing(copy) as scratch:
        scratch.write_bytes(path.read_bytes())
    return copy


def read_bytes(path: Path, limit: int) -> bytes:
    _refuse_ports(path)
    try:
        with patiently(lambda: path.open("rb")) as file:
            data = file.read(limit + 1)
    except OSError as error:
        problem = (
            "it is a folder. Check the name"
            if os.path.isdir(path)
            else explained(error, "Check the name")
        )
        raise UsageError(f"cannot read {path}: {problem}") from None
    if len(data) > limit:
        raise UsageError(f"{path} is over {limit // MEGABYTE} MB, the limit for such a file")
    return data


def read_text(path: Path, limit: int, warnings: list[str] | None = None) -> str:
    """The text of a file, with lines ending in LF."""
    data = read_bytes(path, limit)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UsageError(f"{path} is a workbook or an archive, not text. Save it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) * 3 > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding != "utf-8":
            raise UsageError(f"{path}, line {line}: not valid {encoding}. Save it again") from None
        page = _code_page()
        text = "".join(_decode_line(each, page) for each in data.splitlines(keepends=True))
        if warnings is not None:
            warnings.append(
                f"{path}, line {line}{_NOT_UTF_8}, so read as {page}. "
                "If its letters look wrong, save it as UTF-8"
            )
    text = text.rstrip("\0\x1a")  # padding, and DOS's end-of-file mark
    if "\0" in text:
        raise UsageError(f"{path} is not a text file")
    text = text if text.isascii() else unicodedata.normalize("NFC", text)
    return re.sub(r"\r+\n|\r", "\n", text).replace("\ufeff", "")


def _code_page() -> str:
    """The one that Notepad and Excel use on this computer; elsewhere the western one."""
    page = locale.getencoding().lower()
    return page if re.fullmatch(r"cp\d{3,4}", page) else "cp1252"


def _decode_line(line: bytes, page: str) -> str:
    """A file may be UTF-8 but for a line that was pasted in."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode(page, "replace")


def read_unicode(path: Path, limit: int) -> str:
    """For a file that ctcterm writes again, where a guess at its letters would become the truth."""
    guesses: list[str] = []
    text = read_text(path, limit, guesses)
    if guesses:
        place = guesses[0].partition(_NOT_UTF_8)[0]
        raise UsageError(f"{place}{_NOT_UTF_8}, so its letters are in doubt. Save it as UTF-8")
    return text


def read_versioned_json(
    path: Path, kind: str, version: int, limit: int, warnings: list[str] | None = None
) -> dict[str, Any]:
    """A legacy code page is refused, unless there are `warnings` to tell of it."""
    try:
        text = read_unicode(path, limit) if warnings is None else read_text(path, limit, warnings)
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cure = ". It is not UTF-8: save it as that" if warnings else ""  # cp932 has \ in letters
        raise UsageError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}){cure}"
        ) from None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or document.get("format") != f"ctcterm {kind}":
        raise UsageError(f"{path} is not a ctcterm {kind}")
    check_version(path, document.get("version"), version)
    return document


def check_version(path: Path, found: object, newest: int) -> None:
    if not isinstance(found, int) or found < 1:
        raise UsageError(f"{path} has no valid version; this ctcterm writes version {newest}")
    if found > newest:
        raise UsageError(f"{path} is of format version {found}, from a newer ctcterm. Upgrade")


def check_writable(path: Path, *, overwrite: bool = True) -> None:
    """Fail before long work, not after it."""
    _refuse_ports(path)
    check_name_to_write(path)
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise UsageError(f"cannot write {path}: name a file in a folder that exists")
    if not overwrite and path.exists() and path.stat().st_size:
        raise UsageError(f"{path} exists. Choose another name, or pass --force to replace it")
    if sys.platform == "win32" and path.exists():
        try:
            patiently(lambda: path.open("rb+")).close()
        except OSError as error:
            raise UsageError(f"cannot write {path}: {explained(error)}") from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once it is whole."""
    check_name_to_write(path)
    real = Path(os.path.realpath(path))
    scratch = real.with_name(f".{real.name}.{os.getpid()}.tmp")
    try:
        if real.exists() and not real.is_file():
            raise UsageError(f"cannot write {path}: it is not an ordinary file")
        real.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with patiently(lambda: scratch.open("rb+")) as file:
            os.fsync(file.fileno())
        patiently(lambda: os.replace(scratch, real))
    except OSError as error:
        raise UsageError(f"cannot write {path}: {explained(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding, "backslashreplace"))
