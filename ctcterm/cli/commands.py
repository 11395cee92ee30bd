"""Every command, with where it lives. Only the one that is run gets imported."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from functools import partial
from importlib import import_module
from typing import NamedTuple

from ctcterm.cli.runner import Runner


class Command(NamedTuple):
    """`module` has a function of the command's name that adds its arguments and gives a Runner."""

    module: str
    summary: str
    example: str


COMMANDS = {
    "demo": Command("tui", "the TUI on a simulated running machine", "demo --device m1450"),
    "read": Command("values", "read addresses once", "read COM3 R10 I1-8 --json"),
    "watch": Command(
        "values", "print a line for each scan", "watch COM3 R10 AI2 --interval 0.5 --csv"
    ),
    "write": Command("values", "check, write once and read back", "write COM3 R10=1200 O5=on"),
    "info": Command("state", "model, counts, state and settings", "info udp://press4"),
    "tasks": Command("state", "the task tree and the fault", "tasks COM3"),
    "why": Command("why", "what is wrong now", "why COM3 --machine press4"),
    "stops": Command(
        "stops", "each stop in recordings, and its cause", "stops night.ctcrec --machine press4"
    ),
    "learn": Command(
        "learn", "add healthy running to a machine's baseline", "learn good.ctcrec --machine press4"
    ),
    "control": Command("state", "start, stop or reset the program", "control COM3 stop"),
    "recover": Command("setup", "end a 5200's or 5300's fault", "recover COM3 reset"),
    "setup": Command(
        "setup", "address, node and serial ports", "setup COM3 --ip 192.0.2.20/24 --save"
    ),
    "send": Command("raw", "one raw exchange, decoded", "send COM3 09 0A 00"),
    "decode": Command("raw", "say what some bytes mean", "decode 01 05 13 03 FF EA FF"),
    "listen": Command(
        "listen", "decode other people's traffic, sending nothing", "listen COM3 COM4 --duration 60"
    ),
    "shell": Command(
        "raw", "a 5200's or 5300's admin shell, or the boot monitor", "shell telnet://press4"
    ),
    "ports": Command("ports", "list the serial ports", "ports"),
    "scan": Command("ports", "find the device, and how to reach it", "scan COM3"),
    "doctor": Command("ports", "judge a line, and name what is wrong with it", "doctor COM3"),
    "machines list": Command("machines", "the remembered machines", "machines list"),
    "machines show": Command("machines", "all that is remembered of one", "machines show press4"),
    "machines add": Command(
        "machines", "remember a machine", "machines add press4 COM3 --symbols press4.sym"
    ),
    "machines accept": Command(
        "machines", "accept a machine's replaced controller", "machines accept press4 COM3"
    ),
    "machines name": Command(
        "machines",
        "name a machine's points, registers and steps",
        "machines name press4 I5=clampClosed",
    ),
    "machines symbols": Command(
        "machines", "save a machine's names as a symbol file", "machines symbols press4 names.csv"
    ),
    "machines rename": Command(
        "machines", "give a machine another name", "machines rename 2800iEA-1 press4"
    ),
    "machines export": Command(
        "machines", "a machine as one file, for a colleague", "machines export press4 press4.json"
    ),
    "machines import": Command("machines", "take such a file in", "machines import press4.json"),
    "machines forget": Command(
        "machines", "set a machine's memory aside", "machines forget press4"
    ),
    "record": Command(
        "recordings",
        "record changes, with triggers",
        'record COM3 night.ctcrec R10 --trigger "AI2 > 3500"',
    ),
    "replay": Command("tui", "open a recording in the TUI", "replay night.ctcrec"),
    "export": Command("recordings", "a recording as CSV or VCD", "export night.ctcrec night.vcd"),
    "report": Command("recordings", "one HTML page to send on", "report night.ctcrec night.html"),
    "snapshot save": Command("snapshots", "back up a device", "snapshot save COM3 good.json"),
    "snapshot diff": Command(
        "snapshots", "what differs from a snapshot", "snapshot diff good.json COM3 --ignore-moving"
    ),
    "snapshot restore": Command(
        "snapshots", "write back what differs", "snapshot restore COM3 good.json"
    ),
    "table export": Command(
        "tables", "a data table or array to a file", "table export COM3 recipes.csv"
    ),
    "table import": Command(
        "tables", "write a file's differences to a table", "table import COM3 recipes.csv"
    ),
    "table show": Command(
        "tables", "print a table file as it is understood", "table show recipes.tab"
    ),
    "cam export": Command(
        "tables", "an M1450's cam program to CSV", "cam export COM3 cams.csv --station 16"
    ),
    "cam import": Command(
        "tables", "program the cam channels that differ", "cam import COM3 cams.csv"
    ),
    "files list": Command("disk", "a folder on a 5200's or 5300's disk", "files list ftp://press4"),
    "files get": Command("disk", "fetch a file", "files get COM3 /_system/Messages/Log001.log"),
    "files put": Command(
        "disk", "send a file, or a backup's files", "files put COM3 Script001.ini /_system/Scripts/"
    ),
    "files backup": Command(
        "disk", "mirror the disk, and say what changed", "files backup ftp://admin@press4 disk"
    ),
    "symbols": Command("tables", "list a symbol file", "symbols press4.sym"),
    "checkout": Command(
        "checkout", "tick off I/O points as they are tripped", "checkout COM3 --export sheet.html"
    ),
    "pulse": Command(
        "pulse", "switch an output over for a set time", "pulse COM3 O5 --seconds 0.5"
    ),
    "undo": Command("journal", "take the last write back", "undo COM3"),
    "journal": Command("journal", "list the last writes", "journal --count 50"),
    "sim": Command(
        "simulate", "serve a simulated device to other programs", "sim 5300 --pty --udp 3000"
    ),
    "completion": Command("completion", "print a shell completion script", "completion bash"),
}

# For --help: each job's commands, by their first word.
JOBS = {
    "It has stopped: why?": (
        "why",
        "stops",
        "learn",
        "tasks",
        "record",
        "replay",
        "report",
        "export",
    ),
    "Read": ("read", "watch", "info"),
    "Change": ("write", "pulse", "undo", "journal", "control", "recover"),
    "Commission": ("checkout", "symbols", "table", "cam"),
    "Back up, or replace a controller": ("snapshot", "files", "setup", "shell"),
    "Remember machines": ("machines",),
    "The line": ("ports", "scan", "doctor", "listen", "send", "decode"),
    "Try it out": ("demo", "sim", "completion"),
}


def _commands_by_job() -> str:
    def lines(word: str) -> list[str]:
        named = (name for name in COMMANDS if name.split()[0] == word)
        return [f"  {name:18}{COMMANDS[name].summary}" for name in named]

    return "\n\n".join(
        "\n".join([job, *(line for word in words for line in lines(word))])
        for job, words in JOBS.items()
    )


def configure(name: str, parser: ArgumentParser) -> Runner:
    module = import_module(f"ctcterm.cli.{COMMANDS[name].module if name else 'tui'}")
    add_arguments = getattr(module, name.replace(" ", "_") or "tui")
    if name == "completion":
        summaries = {each: command.summary for each, command in COMMANDS.items()}
        add_arguments = partial(add_arguments, summaries=summaries, configure=configure)
    runner: Runner = add_arguments(parser)
    parser.add_argument("--machine", metavar="NAME", help="which remembered machine this is")
    return runner


def parser_for(name: str) -> tuple[ArgumentParser, Runner]:
    """The parser of one command; or, for no name, of the TUI, whose help lists them all."""
    if name:
        about, more = COMMANDS[name].summary, f"example:\n  ctcterm {COMMANDS[name].example}"
    else:
        about = "Watch, diagnose and commission a CTC controller, a DeltaMax or an M1450"
        more = (
            f"Commands, each with a --help of its own:\n\n{_commands_by_job()}\n\n"
            "examples:\n  ctcterm demo\n  ctcterm COM3 --watch R1-20"
        )
    parser = ArgumentParser(
        f"ctcterm {name}".rstrip(),
        description=f"{about[0].upper()}{about[1:]}.",
        epilog=more,
        # Adding arguments makes formatters, and one with no width imports shutil to find it.
        formatter_class=partial(RawDescriptionHelpFormatter, width=80),
        allow_abbrev=False,
    )
    runner = configure(name, parser)
    parser.formatter_class = RawDescriptionHelpFormatter
    positionals = (action for action in parser._actions if not action.option_strings)
    spelled = (
        {"?": "[%s]", "*": "[%s ...]", "+": "%s ..."}.get(str(a.nargs), "%s")
        % (a.metavar or a.dest.upper())
        for a in positionals
    )
    parser.usage = " ".join(("%(prog)s", *spelled, "[options]"))
    return parser, runner
