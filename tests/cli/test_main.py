import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import ctcterm
from ctcterm.cli.commands import COMMANDS, parser_for
from ctcterm.cli.main import main, split_command
from ctcterm.cli.target import TARGET_HELP
from tests.support import PROGRAM, outside_program, posix_only


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help_with_an_example_that_parses(cli, name):
    outcome = cli(*name.split(), "--help")
    command, rest = split_command(
        shlex.split(re.search(r"example:\n  ctcterm (.*)", outcome.out)[1])
    )
    assert (outcome.code, command) == (0, name)
    parser_for(name)[0].parse_intermixed_args(rest)


def test_version(cli):
    assert cli("--version").out == f"ctcterm {ctcterm.__version__}\n"


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("raed sim://2800 R1", 2, "Did you mean read?"),
        ("table", 2, "export, import, show"),
        ("read sim://2800 Q7", 2, "R10"),
        ("read sim://2800 R1-99999999", 2, "R"),
        ("read sim://9999 R1", 2, "Use one of"),
        ("read ftp://press4 R1", 2, "udp"),
        ("read ./no-such-port R1", 3, "ctcterm ports"),
        ("read sim://2800?faults=1&kinds=lost R1 --baud 9600 --timeout 0.05", 3, "ctcterm"),
        ("read missing.toml R1", 2, "cannot read missing.toml"),
        ("snapshot restore good.json COM3", 2, "COM3 is a target, where a file belongs"),
        ("snapshot diff sim://2800 good.json", 2, "is a target, where a file belongs"),
        ("info 127.0.0.1:6000", 2, "tcp://127.0.0.1:6000"),
        ("sim://2800", 2, "needs a terminal"),
    ],
)
def test_a_mistake_gets_its_exit_code_and_a_cure(cli, line, code, words):
    outcome = cli(*line.split())
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err


def test_a_crash_leaves_a_log_and_no_traceback(monkeypatch, capsys):
    monkeypatch.setattr("ctcterm.cli.ports.list_ports", lambda: 1 / 0)
    assert main(["ports"]) == 1
    message = capsys.readouterr().err
    assert "Traceback" not in message
    assert "ZeroDivisionError" in Path(message.rpartition("log: ")[2].strip()).read_text("utf-8")


def test_a_closed_pipe_ends_it_quietly(spawn):
    process = spawn("watch", "sim://2800?baud=0", "R1", "--interval", "0")
    assert "R1=10" in process.stdout.readline()
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (0, "")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_output_survives_an_old_console(encoding):
    Path("names.csv").write_text("R1,давление\x1b[2J\n", "utf-8")
    command = [*PROGRAM, "read", "sim://2800", "R1", "--symbols", "names.csv"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert out.split()[::2] == [b"R1", b"10"]
    assert b"\x1b" not in out


def python(script):
    return subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")


HEAVY = {"textual", "rich", "pymodbus", "tomlkit", "sqlite3", "asyncio", "filelock"}
SLOW_IN_SUM = {"dataclasses", "datetime", "shutil"}


def loaded_by(*arguments):
    script = f"""
import sys
from ctcterm.cli.main import main
assert main({list(arguments)!r}) == 0
print(*sys.modules)
"""
    return set(python(script).split())


def test_read_imports_nothing_heavy(serve):
    target, _ = serve("2800")
    assert not loaded_by("read", target, "R1") & {*HEAVY, *SLOW_IN_SUM, "json"}


def test_nor_does_a_read_from_a_machine_that_has_nothing_to_save(cli, serve):
    target, _ = serve("2800")
    Path("names.csv").write_text("R1,parts\n", "utf-8")
    assert cli("machines", "add", "press4", target, "--symbols", "names.csv").code == 0
    assert not loaded_by("read", target, "parts", "--machine", "press4") & (HEAVY | SLOW_IN_SUM)


def test_the_help_lists_each_command_once_under_its_job(cli):
    text = cli("--help").out.partition("It has stopped: why?")[2].partition("examples:")[0]
    listed = [line[2:20].strip() for line in text.splitlines() if line.startswith("  ")]
    assert (listed[0], sorted(listed)) == ("why", sorted(COMMANDS))
    assert max(map(len, text.splitlines())) < 80


def test_help_is_as_wide_as_the_terminal(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert TARGET_HELP in cli("read", "--help").out


def test_no_module_of_ours_imports_anything_that_only_posix_has():
    script = """
import importlib, pkgutil, sys, ctcterm, serial.tools.list_ports, textual.app, pymodbus.framer
sys.modules.update(dict.fromkeys(["termios", "tty", "fcntl", "pty", "pwd", "grp", "resource"]))
names = [module.name for module in pkgutil.walk_packages(ctcterm.__path__, "ctcterm.")]
names = set(names) - {"ctcterm.__main__", "ctcterm.service.keyboard"}  # it has a Windows half
print(len([importlib.import_module(name) for name in names]))
"""
    assert int(python(script)) > 100


@posix_only
def test_bash_completes_commands_and_options(cli):
    Path("complete.sh").write_text(cli("completion", "bash").out, "utf-8")
    script = (
        "source complete.sh; COMP_WORDS=(ctcterm snapshot re); "
        "COMP_CWORD=2; _shtab_ctcterm; echo $COMPREPLY"
    )
    assert subprocess.check_output([outside_program("bash"), "-c", script]) == b"restore\n"
