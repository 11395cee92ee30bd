import io
import re
import shlex
import shutil
from pathlib import Path

import pytest

from ctcterm.cli.commands import COMMANDS
from ctcterm.files.workspace import load_workspace
from ctcterm.sim.bench import SWITCHES
from ctcterm.sim.server import Server
from tests.clamp import clamp_run
from tests.support import ROOT, SAMPLES, wait_for

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
# What a test must add, as it has no one to answer a question or press Ctrl+C.
UNATTENDED = {
    "watch": ["--count", "1"],
    "record": ["--duration", "0.5"],
    "learn": ["--duration", "0.5"],
    "checkout": ["--duration", "0"],
    "undo": ["--yes"],
    "put": ["--yes"],
    "restore": ["--yes"],
    "import": ["--yes"],
}


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", PAGES[page].read_text("utf-8"))


def open_and_leave(args, launch, session):
    if session:
        session.start()
        wait_for(lambda: session.source.profile)
        session.close()
    return 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_the_commands_that_a_page_shows(page, cli, serve, monkeypatch):
    model = page if page in ("deltamax", "m1450") else "2800"
    places = {
        "COM3": serve(model, "pty", cam_seconds=0)[0],
        "udp://press4": serve("5300", "udp")[0],
        "ftp://admin@press4": serve("5300", "ftp")[0],
        "telnet://press4": serve("5300", "telnet")[0],
    }
    shutil.copy(SAMPLES / "press4.sym", ".")
    shutil.copy(SAMPLES / "workspace-v1.toml", "press4.toml")
    clamp_run("good.ctcrec")
    monkeypatch.setattr("ctcterm.cli.tui.show", open_and_leave)
    monkeypatch.setattr(
        "ctcterm.cli.simulate.Server", type("Brief", (Server,), {"run": lambda self: None})
    )
    monkeypatch.setenv("CTCTERM_PASSWORD", "admin")
    monkeypatch.setattr("sys.stdin", io.StringIO("admin\nadmin\nquit\n"))
    for line in "".join(blocks(page, "console")).splitlines():
        words = [places.get(word, word) for word in shlex.split(line)[1:]]
        asking = () if words[:1] == ["machines"] else words[:2]
        outcome = cli(*words, *(extra for word in asking for extra in UNATTENDED.get(word, ())))
        fine = (0, 1) if words[:1] in (["why"], ["stops"]) else (0,)  # 1: it found something
        assert outcome.code in fine, f"{line}: {outcome.err}"


def test_the_python_example(capsys):
    exec(blocks("python", "python")[0], {})
    assert capsys.readouterr().out == "None\n"


def test_the_workspace_example():
    Path("a.toml").write_text(blocks("formats", "toml")[0], "utf-8")
    assert load_workspace(Path("a.toml")).options.baud == 19200


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        target = PAGES[page].parent / (file or PAGES[page].name)
        assert target.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize(
    ("names", "pages"),
    [(COMMANDS, ["command-line"]), (SWITCHES, ["simulator", "open-points"])],
    ids=["commands", "switches"],
)
def test_each_is_documented(names, pages):
    text = "".join(PAGES[page].read_text("utf-8") for page in pages)
    assert [name for name in names if f"`{name.split()[0]}" not in text] == []
