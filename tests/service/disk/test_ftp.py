"""Against pyftpdlib, with one thing after another taken away."""

import hashlib
import json
import sys
import threading
from pathlib import Path

import pytest

from ctcterm.files.journal import read_journal
from ctcterm.model.errors import Cancelled
from ctcterm.service.admin import Login
from ctcterm.service.disk.ftp import open_ftp
from tests.service.disk.conftest import FILES, NOISE, tree
from tests.support import posix_only

pytestmark = posix_only
if sys.platform != "win32":
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.filesystems import AbstractedFS
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.ioloop import IOLoop
    from pyftpdlib.servers import FTPServer

PROGRAM = "_system/Programs/press.gz"


@pytest.fixture
def ftp(stack, disk):
    def start(without=(), password="admin", **overrides):
        users = DummyAuthorizer()
        users.add_user("admin", password, str(disk), perm="elradfmw")
        commands = {name: c for name, c in FTPHandler.proto_cmds.items() if name not in without}
        settings = {"authorizer": users, "proto_cmds": commands, "auth_failed_timeout": 0}
        handler = type("Old", (FTPHandler,), settings | {"use_sendfile": False} | overrides)
        server, stop = FTPServer(("127.0.0.1", 0), handler, IOLoop()), threading.Event()

        def serve():
            while not stop.is_set():
                server.ioloop.loop(0.01, blocking=False)
            server.close_all()

        (thread := threading.Thread(target=serve)).start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        return f"ftp://admin@127.0.0.1:{server.address[1]}"

    return start


@pytest.mark.parametrize(
    "without", [(), ("MLSD",), ("PASV", "EPSV"), ("MLSD", "PASV", "SIZE"), ("MLSD", "LIST")]
)
def test_a_disk_is_mirrored_and_put_back(cli, ftp, disk, without):
    target = ftp(without)
    assert cli("files", "backup", target, "copy").code == 0
    assert tree("copy") == FILES
    listed = json.loads(Path("copy/.ctcterm/files.json").read_text("utf-8"))["files"][PROGRAM]
    assert listed == {
        "size": len(FILES[PROGRAM]),
        "sha256": hashlib.sha256(FILES[PROGRAM]).hexdigest(),
    }
    assert cli("files", "put", target, "copy", "/new/one", "--yes").code == 0
    assert tree(disk / "new/one") == FILES


def test_a_backup_that_was_cut_short_says_so_then_and_when_it_is_put_back(cli, ftp):
    def hang_up_on_scripts(handler, file):
        return handler.close() if "Scripts" in file else FTPHandler.ftp_RETR(handler, file)

    cut = cli("files", "backup", ftp(ftp_RETR=hang_up_on_scripts), "copy")
    assert (cut.code, "NOT complete" in cut.err) == (3, True)
    put = ("files", "put", target := ftp(), "copy", "/new", "--yes")
    assert "files may be missing" in cli(*put).err
    cli("files", "backup", target, "copy")
    assert "files may be missing" not in cli(*put).err


def test_list_and_get(cli, ftp):
    target = ftp(["MLSD"])
    assert cli("files", "list", target, "--json").json == [
        {"name": "_system", "folder": True, "size": None},
        {"name": "boot.ini", "folder": False, "size": 0},
    ]
    assert cli("files", "get", target, f"/{PROGRAM}").code == 0
    assert Path("press.gz").read_bytes() == FILES[PROGRAM]
    missing = cli("files", "get", target, "/nothing.txt")
    assert (missing.code, "550" in missing.err, Path("nothing.txt").exists()) == (1, True, False)


def test_it_says_what_changed_and_loses_no_earlier_copy(cli, ftp, disk):
    target = ftp()
    cli("files", "backup", target, "copy")
    assert "no change" in cli("files", "backup", target, "copy").out
    (disk / PROGRAM).write_bytes(FILES[PROGRAM][::-1])
    (disk / "boot.ini").rename(disk / "start.ini")
    changes = cli("files", "backup", target, "copy", "--json").json
    assert [changes[kind] for kind in ("new", "changed", "gone")] == [
        ["start.ini"],
        [PROGRAM],
        ["boot.ini"],
    ]
    assert tree("copy") == tree(disk)
    assert tree(changes["earlier"]) == {name: FILES[name] for name in (PROGRAM, "boot.ini")}


def test_where_nothing_lists_it_takes_named_paths_and_then_remembers_them(cli, ftp):
    target = ftp(["MLSD", "LIST", "NLST"])
    refused = cli("files", "backup", target, "copy")
    assert (refused.code, "Name the files" in refused.err) == (1, True)
    assert cli("files", "backup", target, "copy", f"/{PROGRAM}").code == 0
    assert cli("files", "backup", target, "copy", "--json").json["same"] == [f"/{PROGRAM}"]
    assert tree("copy") == {PROGRAM: FILES[PROGRAM]}


@pytest.mark.parametrize("without", [(), ("SIZE",)])
def test_a_file_that_is_cut_short_never_looks_whole(cli, ftp, without):
    class Cutting(AbstractedFS):
        def open(self, filename, mode):
            file = super().open(filename, mode)
            file.seek(100 * filename.endswith(".gz"))
            return file

    cli("files", "backup", ftp(), "copy")
    outcome = cli("files", "backup", ftp(without, abstracted_fs=Cutting), "copy")
    assert (outcome.code, "cut short" in outcome.out, "NOT complete" in outcome.out) == (1, 1, 1)
    assert tree("copy") == FILES


def test_a_name_from_the_controller_never_leads_outside(cli, ftp, disk):
    class Odd(AbstractedFS):
        def format_mlsx(self, folder, *more, **options):
            yield from super().format_mlsx(folder, *more, **options)
            for name in ("../up", "/abs", "..\\up", "a/../../up") if folder == str(disk) else ():
                yield f"type=file;size=1; {name}\r\n".encode()

    for name in ("COM1.txt", "C:up", ".ctcterm"):
        (disk / name).write_bytes(b"1")
    changes = cli("files", "backup", ftp(abstracted_fs=Odd), "in/copy", "--json").json
    assert len(changes["failed"]) == 4
    assert set(tree("in")) == {
        f"copy/{name}" for name in (*FILES, "%43OM1.txt", "C%3Aup", "%2Ectcterm")
    }


def test_a_link_in_the_folder_is_not_followed(cli, ftp):
    Path("copy").mkdir()
    Path("elsewhere").mkdir()
    Path("copy/_system").symlink_to(Path("elsewhere").absolute())
    assert (cli("files", "backup", ftp(), "copy").code, tree("elsewhere")) == (1, {})


@pytest.mark.parametrize("where", [(), ("/",), ("/a.ini",), ("a.ini",), ("./",), ("\\a.ini",)])
def test_the_root_folder_is_a_hazard(cli, ftp, disk, where):
    Path("a.ini").write_bytes(b"1 = 5")
    refused = cli("files", "put", target := ftp(), "a.ini", *where, "--yes")
    assert (refused.code, "executes" in refused.err, tree(disk)) == (2, True, FILES)
    assert cli("files", "put", target, "a.ini", *where, "--force").code == 0
    assert (disk / "a.ini").read_bytes() == b"1 = 5"


def test_a_put_is_journalled_and_keeps_what_it_replaces(cli, ftp, disk, home, monkeypatch):
    monkeypatch.setenv("CTCTERM_PASSWORD", "s3cret!")
    Path("press.gz").write_bytes(b"new")
    outcome = cli("files", "put", ftp(password="s3cret!"), "press.gz", "/_system/Programs/")
    (entry,) = read_journal()
    assert (outcome.code, entry.address, entry.outcome) == (0, "file", "done")
    assert entry.new.startswith(f"/{PROGRAM} (3 bytes")
    assert Path(entry.detail.partition("kept as ")[2]).read_bytes() == FILES[PROGRAM]
    assert not any(b"s3cret" in data for data in tree(home).values())


def test_a_put_that_is_cancelled_leaves_no_half_file(ftp, disk):
    def cancel(done, total):
        if done:
            raise Cancelled

    port = int(ftp().rpartition(":")[2])
    with open_ftp("127.0.0.1", port, Login("admin", "admin"), None) as far:
        far.enter("/_system")
        with pytest.raises(Cancelled):
            far.put("half", NOISE * 2, cancel)
    assert tree(disk) == FILES


def test_a_backup_that_was_altered_is_not_put_back(cli, ftp):
    cli("files", "backup", target := ftp(), "copy")
    Path("copy", PROGRAM).write_bytes(b"other")
    refused = cli("files", "put", target, "copy", "--yes")
    assert (refused.code, "has changed since" in refused.err, read_journal()) == (2, True, [])


def test_passwords(cli, ftp, monkeypatch):
    target = ftp(password="other")
    wrong = cli("files", "list", target)
    assert (wrong.code, "refused the login of admin" in wrong.err) == (1, True)
    in_target = cli("files", "list", target.replace("admin@", "admin:other@"))
    assert (in_target.code, "other" in in_target.err) == (2, False)
    monkeypatch.delenv("CTCTERM_PASSWORD")
    assert "Set CTCTERM_PASSWORD" in cli("files", "list", target).err


@pytest.mark.parametrize(("command", "path"), [("RETR", PROGRAM), ("CWD", "_system/Programs")])
def test_what_is_refused_is_named_once(cli, ftp, command, path):
    def deny(handler, asked):
        if asked.endswith(path):
            return handler.respond("550 Locked")
        return getattr(FTPHandler, f"ftp_{command}")(handler, asked)

    outcome = cli("files", "backup", ftp(**{f"ftp_{command}": deny}), "copy")
    assert f"FAILED  {path}: the controller answers '550 Locked'\n" in outcome.out


def test_a_root_folder_that_is_refused_asks_for_paths(cli, ftp):
    target = ftp(ftp_CWD=lambda handler, _: handler.respond("550 Locked"))
    assert "answers '550 Locked'. Name the files" in cli("files", "backup", target, "copy").err
