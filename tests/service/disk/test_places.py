"""Whose disk it is, and what becomes of its names and lists."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.journal import read_journal
from ctcterm.files.mirror_lists import load_mirror_list
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.errors import UsageError
from ctcterm.service.disk import paths
from ctcterm.service.disk.listings import parse_listing
from tests.service.disk.conftest import tree
from tests.support import SAMPLES

SCRIPT = "/_system/Scripts/Script001.ini"


@pytest.fixture
def press(cli, port):
    shared = port("5300", "tcp")
    shared.ftp = shared.server.add_socket("ftp")
    assert cli("machines", "add", "press4", shared.target).code == 0
    Path("a.ini").write_bytes(b"20 = 2")
    return shared


def test_a_backup_goes_into_the_machines_memory_and_onto_its_replacement(cli, press):
    saved = cli("files", "backup", press.ftp, "--machine", "press4")
    folder, old = find_machine("press4").files, dict(press.device.disk.files)
    assert (saved.code, "Warning" in saved.err) == (0, False)
    assert {f"/{name}": data for name, data in tree(folder).items()} == old
    press.device.disk.files.clear()
    assert cli("files", "put", press.ftp, folder, "--machine", "press4").code == 2
    assert cli("files", "put", press.ftp, folder, "--machine", "press4", "--yes").code == 0
    assert press.device.disk.files == old
    assert {entry.machine for entry in read_journal()} == {"press4"}
    assert "no write" in cli("undo", press.target, "--machine", "press4", "--yes").err


def test_another_machine_at_that_address_gets_nothing(cli, press):
    press.plug_in("5300", points=64)
    refused = cli("files", "put", press.ftp, "a.ini", SCRIPT, "--machine", "press4", "--force")
    assert (refused.code, "not the press4" in refused.err, press.log) == (2, True, [])


def test_a_machine_that_cannot_be_checked_needs_force(cli, press, serve):
    assert cli("machines", "add", "oven", serve("5300")[0]).code == 0
    refused = cli("files", "put", press.ftp, "a.ini", SCRIPT, "--machine", "oven")
    assert (refused.code, "cannot be checked" in refused.err, press.log) == (2, True, [])


def test_by_kermit_on_a_serial_port(cli, serve):
    target, bench = serve("5300", "pty")
    Path("a.ini").write_bytes(b"20 = 2")
    assert cli("files", "put", target, "a.ini", SCRIPT).code == 0
    assert "take named paths" in cli("files", "list", target).err
    assert cli("files", "backup", target, "copy", SCRIPT).code == 0
    assert tree("copy") == {SCRIPT[1:]: b"20 = 2"}
    assert list(bench.controllers[0].log) == [("deleted", SCRIPT), ("file", SCRIPT)]
    assert cli("read", target, "R10", "--json").json["values"] == {"R10": 100}


def test_the_released_list_opens():
    shutil.copy(SAMPLES / "file-list-v1.json", "files.json")
    assert load_mirror_list(Path("files.json")).files[SCRIPT[1:]].size == 27


@given(st.text("./\\:%aC ~\0$"))
def test_no_path_leads_out_of_a_folder(text):
    try:
        local = paths.local_path(text)
    except UsageError:
        return
    assert not local.anchor and not any(part.strip(". ") == "" for part in local.parts)


@pytest.mark.parametrize(
    "lines",
    [
        [
            "total 2",
            "drwxr-xr-x 2 root root 4096 Jan  5 02:14 Web",
            "-rw-r--r-- 1 0 0 12 Jan  5  2011 a 1.ini",
        ],
        ["01-05-11  02:14AM       <DIR>          Web", "01-05-11  02:14PM        12 a 1.ini"],
    ],
    ids=["unix", "dos"],
)
def test_listings(lines):
    assert parse_listing(lines) == [("Web", True, None), ("a 1.ini", False, 12)]
    assert parse_listing([*lines, "Web <folder>"]) is None
