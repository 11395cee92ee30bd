"""Names that Windows keeps for itself, and files that another program has open."""

import contextlib
import os
import shutil
import sys
from pathlib import Path

import pytest

from ctcterm.files.disk import read_text, write_text
from ctcterm.files.journal import journal_path, read_journal
from ctcterm.files.recording import Recording
from ctcterm.files.sharing import one_at_a_time
from ctcterm.files.windows import usable_name
from ctcterm.model.errors import UsageError
from tests.clamp import clamp_run
from tests.support import windows_only

SIM = "sim://2800?baud=0"
CURE = "Is it open in another program?"
AS_A_BACKUP, AS_EXCEL, AS_A_VIEWER = 0, 1, 3  # others may do nothing; read; read and write
ANY_HOLDER = pytest.mark.parametrize("sharing", [AS_A_BACKUP, AS_EXCEL, AS_A_VIEWER])


@contextlib.contextmanager
def held(path, sharing):
    """Windows locks by handle, so one of ours stands for another program's."""
    import _winapi as windows

    handle = windows.CreateFile(
        str(path), windows.GENERIC_READ, sharing, 0, windows.OPEN_EXISTING, 0, 0
    )
    try:
        yield
    finally:
        windows.CloseHandle(handle)


def files_here():
    files = (path for path in Path().rglob("*") if path.is_file() and path.name != ".lock")
    return {path: path.read_bytes() for path in files}


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr("ctcterm.files.windows._PATIENCE_SECONDS", 0.05)


@pytest.mark.parametrize("name", ["COM3.toml", "com9", "Aux.a.csv", "NUL .json", "lpt¹.toml"])
def test_a_devices_name_is_never_offered(name):
    assert usable_name(Path("a", name)) == Path("a", f"ctcterm-{name}")


@pytest.mark.parametrize("name", ["COM10.toml", "COM3-names.csv", "console.csv", "a.con"])
def test_other_names_are_offered_as_they_are(name):
    assert usable_name(Path(name)) == Path(name)


@windows_only
@pytest.mark.parametrize(
    ("command", "told"),
    [
        (f"snapshot save {SIM} COM3.json", "such as ctcterm-COM3.json"),
        (f"record {SIM} aux.ctcrec --duration 0.1", "keeps the name AUX"),
        (f"snapshot save {SIM} at-12:30.json", "allows no ':'"),
        (f"snapshot save {SIM} good?.json", "allows no '?'"),
        ("read COM3.toml R1", "keeps the name COM3"),
    ],
)
def test_a_name_that_is_no_files_is_refused_with_the_cure(cli, command, told):
    outcome = cli(*command.split())
    assert (outcome.code, told in outcome.err, files_here()) == (2, True, {}), outcome.err


@windows_only
@ANY_HOLDER
@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("old.json", f"snapshot save {SIM} old.json --force"),
        ("old.ctcrec", f"record {SIM} old.ctcrec --duration 0.1 --force"),
        ("old.csv", "export run.ctcrec old.csv"),
        ("old.html", "report run.ctcrec old.html"),
    ],
)
def test_a_file_in_use_is_left_whole_and_nothing_is_left_beside_it(cli, name, command, sharing):
    clamp_run("run.ctcrec")
    Path(name).write_bytes(b"old")
    Path("old.ctcrec-journal").write_bytes(b"what a crashed recording needs")
    before = files_here()
    with held(name, sharing):
        outcome = cli(*command.split())
    assert (outcome.code, name in outcome.err, CURE in outcome.err) == (2, True, True), outcome.err
    assert files_here() == before
    assert cli(*command.split()).code == 0


@windows_only
@pytest.mark.parametrize(
    ("action", "then"),
    [(lambda p: write_text(p, "new"), "new"), (lambda p: read_text(p, 9), "old")],
)
def test_a_program_that_lets_go_after_a_moment_is_waited_for(stack, monkeypatch, action, then):
    write_text(path := Path("a.txt"), "old")
    stack.enter_context(held(path, AS_A_BACKUP))
    monkeypatch.setattr("ctcterm.files.windows._PATIENCE_SECONDS", 60)
    monkeypatch.setattr("ctcterm.files.windows.time.sleep", lambda _: stack.close())
    action(path)
    assert files_here() == {path: then.encode()}


@windows_only
@pytest.mark.parametrize("command", ["read held.toml R1", "export held.ctcrec a.csv", "journal"])
def test_a_file_that_may_not_be_read_is_not_called_missing_or_damaged(cli, stack, command):
    clamp_run("held.ctcrec")
    write_text(Path("held.toml"), f'version = 1\n[connection]\ntarget = "{SIM}"\n')
    cli("write", SIM, "R1=5")
    for path in ("held.toml", "held.ctcrec", journal_path()):
        stack.enter_context(held(path, AS_A_BACKUP))
    outcome = cli(*command.split())
    assert (outcome.code, CURE in outcome.err) == (2, True), outcome.err


@contextlib.contextmanager
def journal_out_of_reach():
    if sys.platform == "win32":
        with held(journal_path(), AS_EXCEL):
            yield
    else:
        journal_path().rename("aside")
        journal_path().mkdir()
        yield
        journal_path().rmdir()
        shutil.move("aside", journal_path())


def test_writes_made_while_the_journal_is_locked_join_it_later_in_their_order(cli, home):
    cli("write", SIM, "R1=5")
    with journal_out_of_reach():
        outcome = cli("write", SIM, "R2=6")
    assert (outcome.code, "wait in journal-waiting.jsonl" in outcome.err) == (0, True)
    assert [(e.address, e.outcome) for e in read_journal()] == [("R1", "done"), ("R2", "done")]
    cli("write", SIM, "R3=7")
    assert [(e.new, e.outcome) for e in read_journal(journal_path())] == [
        (value, "done") for value in (5, 6, 7)
    ]
    assert not (home / "journal-waiting.jsonl").exists()


@windows_only
def test_a_machine_whose_memory_is_in_use_is_left_whole(cli, serve, home):
    target, _ = serve("2800")
    assert cli("machines", "add", "Press", target).code == 0
    before = files_here()
    with held(next(home.glob("machines/*/name.txt")), AS_A_VIEWER):
        outcome = cli("machines", "rename", "Press", "Lathe")
    assert (outcome.code, CURE in outcome.err, files_here()) == (2, True, before)


def test_a_lock_that_is_never_given_up_is_reported(monkeypatch):
    monkeypatch.setattr("ctcterm.files.sharing._PATIENCE_SECONDS", 0.05)
    with one_at_a_time(), pytest.raises(UsageError, match="another ctcterm"), one_at_a_time():
        pass


@windows_only
def test_a_file_that_is_refused_as_a_recording_can_be_deleted_at_once():
    Path("a.ctcrec").write_bytes(b"something else" * 100)
    with pytest.raises(UsageError) as refusal:
        Recording.open(Path("a.ctcrec"))
    os.remove("a.ctcrec")
    assert "as a recording" in str(refusal.value)
