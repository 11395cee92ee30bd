"""Asking the admin shell for `get versions` and `get project`, and reading its answers."""

import re
from collections.abc import Callable

from ctcterm.model.errors import NoAnswer
from ctcterm.model.versions import Slot, Versions
from ctcterm.service.admin import Admin, Login, logged_in
from ctcterm.service.reach import Reach

_MOST_ASKINGS = 4  # a line that spoils three long answers of four needs the doctor
_STEPS = 3  # on a good line: the login, and asking twice
_SERIAL = re.compile(r"\*? ?Local (\w+) Serial Number ?= ?([0-9A-Z-]+)", re.I | re.A)
_MAC = re.compile(r"IP Address ?=.* MAC Address ?= ?([0-9A-F]{12})", re.I)
_HEADING = re.compile(r"(Base|Slot) Firmware Revisions ?:", re.I)
_SLOT = re.compile(r"([0-9]{1,3})\.(?![0-9]) ?(.+)")
_VERSION = re.compile(r"(?:^| )(V[0-9]+\.[0-9][\w.]*)(?: [^\w ])?\Z")  # a mark such as @ may follow
# Settings and counts that registers tell too, and a module's live readings.
_PASSED_OVER = re.compile(r"(DNS Name|Group Name|Total|[AD](in|out)[0-9]*) ?:.*|[*-]*", re.I)


def parse_versions(text: str, time: float) -> Versions:
    """A line that fits nowhere is kept in `unparsed`, and nothing is guessed from it."""
    model = serial_number = mac_address = section = ""
    firmware: dict[str, str] = {}
    slots: dict[int, Slot] = {}
    unparsed = []
    for line in _lines(text):
        version = _VERSION.search(line)
        name, number = (line[: version.start()], version[1]) if version else (line, "")
        if _PASSED_OVER.fullmatch(line):
            continue
        if match := _HEADING.fullmatch(line):
            section = match[1].lower()
        elif (match := _SERIAL.fullmatch(line)) and not serial_number:
            model, serial_number = match.groups()
        elif (match := _MAC.fullmatch(line)) and not mac_address:
            mac_address = match[1].upper()
        elif match := _SLOT.fullmatch(name):
            if section == "slot" and int(match[1]) not in slots:
                slots[int(match[1])] = Slot(int(match[1]), match[2], number)
            else:
                unparsed.append(line)
        elif section == "base" and name and number and name not in firmware:
            firmware[name] = number
        else:
            unparsed.append(line)
    listed = sorted(slots.values())
    return Versions(time, model, serial_number, mac_address, firmware, listed, "", unparsed, text)


def _lines(text: str) -> list[str]:
    """With single spaces. A version that has wrapped is put back on its line."""
    lines: list[str] = []
    for line in (" ".join(raw.split()) for raw in text.split("\n")):
        before = lines[-1] if lines else ""
        is_taken = _VERSION.search(before) or _PASSED_OVER.fullmatch(before) or ":" in before
        if _VERSION.match(line) and not is_taken and "=" not in before:
            lines[-1] += f" {line}"
        else:
            lines.append(line)
    return lines


def ask_versions(
    opener: Reach, login: Login, now: float, report: Callable[[str, float, float], None]
) -> Versions:
    """The shell's text has no checksum, so it counts only once two answers agree."""
    report("Logging in", 0, _STEPS)
    answers: list[Versions] = []
    with logged_in(opener, login) as admin:
        while len(answers) < _MOST_ASKINGS:
            doing = "Asking again, to be sure" if answers else "Asking for the versions"
            report(doing, 1 + bool(answers), _STEPS)
            answer = _ask(admin, now)
            if any(_steady_part(answer) == _steady_part(earlier) for earlier in answers):
                report("Leaving the shell", _STEPS, _STEPS)
                return answer
            answers.append(answer)
    raise NoAnswer(
        f"no two of {_MOST_ASKINGS} answers to `get versions` agreed. "
        "`ctcterm doctor` judges the line"
    )


def other_serial_number(admin: Admin, expected: str) -> str | None:
    """None if it is `expected`, which no noise would spell; "" if it tells none."""
    told: list[str] = []
    for _ in range(_MOST_ASKINGS):
        versions = parse_versions(admin.run("get versions"), 0.0)
        if (number := versions.serial_number if versions.tells_apart else "") == expected:
            return None
        if number in told:
            return number
        told.append(number)
    return next(filter(None, told))


def _ask(admin: Admin, now: float) -> Versions:
    versions = parse_versions(admin.run("get versions"), now)
    project = " ".join(admin.run("get project").split())
    if project.upper().startswith("ERROR"):  # only the 5300's manual has the command
        return versions._replace(unparsed=[*versions.unparsed, f"get project: {project}"])
    return versions._replace(project=project)


def _steady_part(versions: Versions) -> Versions:
    return versions._replace(unparsed=(), text="")  # these may hold live readings
