import json
import ntpath
import re
from pathlib import Path

import pytest

from ctcterm.files.workspace import load_workspace, save_workspace
from ctcterm.model.errors import UsageError

SIM = "sim://2800?baud=0"
WORKSPACE = Path("press.toml")


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    folder = tmp_path / "me"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    (folder / "io.csv").write_text("Address,Name\nR10,parts\n", "utf-8")
    return folder


def workspace(line, path=WORKSPACE, encoding="utf-8"):
    path.write_text(f'{line}\n[connection]\ntarget = "{SIM}"\n', encoding)
    return path


def test_a_tilde_is_the_home_folder_and_is_saved_as_written(cli, own_folder):
    path = workspace('symbols = "~/io.csv"', own_folder / "press.toml")
    assert "parts" in cli("read", "~/press.toml", "R10").out
    assert "parts" in cli("read", SIM, "R10", "--symbols=~/io.csv").out
    assert cli("snapshot", "save", SIM, "~/s.json").code == 0
    assert (own_folder / "s.json").exists()
    assert cli("snapshot", "diff", "~/s.json", "~/s.json").code == 0
    save_workspace(path, load_workspace(path))
    assert '"~/io.csv"' in path.read_text("utf-8")


@pytest.mark.parametrize(
    "path", [r"C:\Users\maint\a.sym", r"C:\plant\a.sym", r"C:\temp\new.csv", r"\\nas\files", "C:\\"]
)
def test_backslashes_in_double_quotes_get_their_cure(path):
    with pytest.raises(UsageError, match=r"line 1: .* with /, .* single quotes"):
        load_workspace(workspace(f'symbols = "{path}"'))
    assert load_workspace(workspace(f"symbols = '{path}'")).symbols


def in_code_page(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), "cp1250")


def test_a_workspace_in_a_code_page_is_read_with_a_warning(cli):
    outcome = cli("read", workspace("# Öl", encoding="cp1252"), "R10")
    assert outcome.code == 0
    assert "line 1: not UTF-8" in outcome.err


def test_a_guessed_string_is_not_restored_but_the_rest_may_be(cli, serve):
    target, _ = serve("5300", "tcp")
    assert cli("write", target, "V36101=string:Recipe", "R10=5").code == 0
    assert cli("snapshot", "save", target, "s.json", "V36101").code == 0
    in_code_page("s.json", "Recipe", "Čep")
    assert cli("write", target, "R10=6").code == 0
    assert "not UTF-8" in cli("snapshot", "diff", "s.json", "s.json").err
    refused = cli("snapshot", "restore", target, "s.json", "--yes")
    assert refused.code == 2
    assert re.search(r"text for V36101\b.* may be garbled", refused.err)
    assert cli("snapshot", "restore", target, "s.json", "R10", "--yes").code == 0
    values = json.loads(cli("read", target, "R10", "V36101", "--json").out)["values"]
    assert values == {"R10": 5, "V36101": "Recipe"}


def test_a_machine_is_not_imported_with_guessed_names(cli, serve):
    assert cli("machines", "add", "press", serve("2800")[0]).code == 0
    assert cli("machines", "name", "press", "Input", "5=clamp").code == 0
    assert cli("machines", "export", "press", "m.json").code == 0
    in_code_page("m.json", "clamp", "čelist")
    outcome = cli("machines", "import", "m.json")
    assert outcome.code == 2
    assert "Save it as UTF-8" in outcome.err


def test_a_code_page_that_breaks_the_json_is_named(cli):
    Path("s.json").write_text('{"name": "表示"}', "cp932")
    assert "not UTF-8" in cli("snapshot", "diff", "s.json", "s.json").err


def test_a_name_that_only_begins_with_a_tilde_stays(cli, monkeypatch):
    monkeypatch.setenv("USERPROFILE", str(Path("users", "me").absolute()))
    monkeypatch.setenv("USERNAME", "me")
    monkeypatch.setattr("os.path.expanduser", ntpath.expanduser)
    assert cli("snapshot", "save", SIM, "~old.json").code == 0
    assert Path("~old.json").exists()
