"""The portable zip, as it is unpacked and used on a laptop."""

import json
import os
import shutil
import subprocess
from importlib import metadata

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(
    "PORTABLE_ZIP" not in os.environ, reason="it needs `scripts/wine.py --portable`"
)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stick") / "Clé USB de l'équipe (été & 100%) 工具"
    shutil.unpack_archive(os.environ["PORTABLE_ZIP"], folder)
    return next(folder.iterdir())


def run(program, *arguments):
    done = subprocess.run([program, *arguments], capture_output=True, timeout=120)
    return done.returncode, done.stdout.decode("cp1252"), done.stderr.decode("cp1252")


@pytest.fixture
def bridged(unpacked):
    """Wine's gaps are made up for in the unpacked copy, and never in the zip."""
    paths = next((unpacked / "python").glob("*._pth"))
    shipped = paths.read_bytes()
    paths.write_bytes(shipped + f"{ROOT / 'tests/wine/bridges'}\nimport site\n".encode())
    yield unpacked
    paths.write_bytes(shipped)


def test_it_reads_and_writes_a_controller_on_a_com_port(bridged, serve):
    port, bench = serve("2800", "pty", baud=19200)
    assert port.startswith("COM")
    code, out, err = run(bridged / "ctcterm.exe", "read", port, "R1", "R2")
    assert (code, out.split()) == (0, ["R1", "10", "R2", "20"]), err
    assert run(bridged / "ctcterm.exe", "write", port, "R7=-5", "--baud", "19200")[0] == 0
    assert list(bench.controllers[0].log) == [("R7", -5)]


def test_arguments_the_working_folder_and_exit_codes_pass_through(unpacked, tmp_path):
    name = "é & 100% ^%OS%.json"
    saving = ("snapshot", "save", "sim://2800?baud=0&recipe=1", name)
    assert run(unpacked / "ctcterm.exe", *saving)[0] == 0
    assert json.loads((tmp_path / name).read_bytes())["format"] == "ctcterm snapshot"
    code, _, err = run(unpacked / "ctcterm.exe", *saving)
    assert (code, f"{name} exists" in err) == (2, True)


def test_it_heeds_no_other_pythons_settings(unpacked, tmp_path, monkeypatch):
    for folder in (tmp_path, tmp_path / "Python313" / "site-packages"):
        folder.mkdir(parents=True, exist_ok=True)
        for name in ("ctcterm", "argparse", "sitecustomize", "usercustomize"):
            (folder / f"{name}.py").write_text("import os; os._exit(99)", "ascii")
    for name in ("PYTHONHOME", "PYTHONPATH", "PYTHONUSERBASE", "VIRTUAL_ENV", "PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    code, out, err = run(unpacked / "ctcterm.exe", "read", "sim://2800?baud=0", "R1")
    assert (code, out.split()) == (0, ["R1", "10"]), err


def test_a_data_folder_beside_it_is_used_and_its_own_files_never_change(unpacked, monkeypatch):
    monkeypatch.delenv("CTCTERM_HOME")
    (unpacked / "data").mkdir()
    before = set(unpacked.rglob("*"))
    assert run(unpacked / "ctcterm.exe", "write", "sim://2800?baud=0", "R1=5")[0] == 0
    assert set(unpacked.rglob("*")) - before == {unpacked / "data" / "journal.jsonl"}


EVERYTHING = """
import importlib, pkgutil, ctcterm
for module in pkgutil.walk_packages(ctcterm.__path__, "ctcterm."):
    if module.name != "ctcterm.__main__":
        importlib.import_module(module.name)
import filelock, openpyxl, platformdirs, pyperclip, shtab, tomlkit, vcd, wakepy
import serial.tools.list_ports, textual.drivers.windows_driver
from ctcterm.tui.themes import theme_files
assert len(theme_files()) >= 4
"""


def test_everything_that_ctcterm_imports_is_in_it(bridged):
    code, _, err = run(bridged / "python" / "python.exe", "-c", EVERYTHING)
    assert code == 0, err


def test_it_has_what_its_packages_need_on_windows_and_the_licence_of_each(unpacked):
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    packages = list(metadata.distributions(path=[str(unpacked / "python" / "packages")]))
    needs = (Requirement(text) for package in packages for text in package.requires or ())
    needed = {need.name for need in needs if not need.marker or need.marker.evaluate()}
    assert set(map(canonicalize_name, needed)) <= {canonicalize_name(p.name) for p in packages}
    for name in ("python", "launcher", *(f"{p.name}-{p.version}" for p in packages)):
        assert len((unpacked / "licences" / f"{name}.txt").read_bytes()) > 200
