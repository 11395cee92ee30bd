import itertools
import re
from pathlib import Path

import pytest

from ctcterm.files.journal import read_journal
from ctcterm.files.snapshots import load_snapshot


class Keyboard:
    """A terminal whose user lets `meanwhile` happen before each answer."""

    def __init__(self, *answers, meanwhile=lambda: None):
        self.answers, self.meanwhile = list(answers), meanwhile

    def isatty(self):
        return True

    def readline(self):
        self.meanwhile()
        return self.answers.pop(0)


def backup_of(outcome):
    return Path(re.search(r"saved in (.*)", outcome.out)[1])


@pytest.fixture
def counting(cli, serve):
    """A machine that has been saved in good.json. Since then R7 was changed, and R10 counts."""
    target, bench = serve("2800")
    controller, parts = bench.controllers[0], itertools.count(500)
    cli("snapshot", "save", target, "good.json")
    controller.registers[7] = 1
    controller.advance = lambda now: controller.registers.update({10: next(parts)})
    return target, controller


def test_back_up_change_find_and_restore(cli, serve):
    target, bench = serve("2800")
    controller = bench.controllers[0]
    assert cli("snapshot", "save", target, "good.json").code == 0
    assert cli("snapshot", "save", target, "good.json").code == 2
    controller.registers[7] = 1
    outcome = cli("snapshot", "diff", "good.json", target)
    assert (outcome.code, outcome.out) == (1, "R7: 70 -> 1\n")

    outcome = cli("snapshot", "restore", target, "good.json")
    assert (outcome.code, list(controller.log)) == (2, [])
    assert "R7: 1 -> 70" in outcome.out
    outcome = cli("snapshot", "restore", target, "good.json", "--yes")
    assert (outcome.code, list(controller.log)) == (0, [("R7", 70)])
    assert cli("snapshot", "diff", "good.json", target).code == 0

    before = re.search(r"saved in (.*)", outcome.out)[1]
    assert cli("snapshot", "diff", "good.json", before, "--json").json == [
        {"address": "R7", "name": "", "first": 70, "second": 1}
    ]


@pytest.mark.parametrize(
    ("flags", "answers", "written", "said"),
    [
        (["--yes"], "", ["R7", "R10"], "Warning: A value that moves by itself"),
        (["--yes", "--ignore-moving"], "", ["R7"], "Left out (moves by itself): R10"),
        (["--yes", "--watch-seconds", "0"], "", ["R7", "R10"], "Nothing was watched"),
        (["--watch-seconds", "0.3"], "n", [], "within 0.3 s"),
        ([], "yn", ["R7"], "Left out (moves by itself): R10"),
        ([], "yy", ["R7", "R10"], "Write the 1 marked value too?"),
        ([], "n", [], "nothing was written"),
        (["R10"], "n", [], "Write the 1 marked value?"),
    ],
)
def test_a_counter_is_asked_about_apart(cli, counting, monkeypatch, flags, answers, written, said):
    target, controller = counting
    monkeypatch.setattr("sys.stdin", Keyboard(*answers))
    outcome = cli("snapshot", "restore", target, "good.json", *flags)
    assert [address for address, _ in controller.log] == written
    assert said.lower() in outcome.err.lower()


def test_the_backup_and_the_journal_hold_what_was_there_after_the_question(
    cli, counting, monkeypatch
):
    target, controller = counting

    def time_passes():
        controller.advance = lambda now: None
        controller.registers |= {10: 9000, 20: 5}

    monkeypatch.setattr("sys.stdin", Keyboard("y", "y", meanwhile=time_passes))
    outcome = cli("snapshot", "restore", target, "good.json")
    assert outcome.code == 0
    differences = cli("snapshot", "diff", "good.json", backup_of(outcome)).out
    assert differences == "R7: 70 -> 1\nR10: 100 -> 9000\nR20: 200 -> 5\n"
    assert [entry.old for entry in read_journal()] == [1, 9000]


def test_a_slow_counter_that_moves_during_the_question_is_left_out(cli, counting, monkeypatch):
    target, controller = counting
    controller.advance, controller.registers[10] = lambda now: None, 500
    keyboard = Keyboard("y", meanwhile=lambda: controller.registers.update({10: 501}))
    monkeypatch.setattr("sys.stdin", keyboard)
    outcome = cli("snapshot", "restore", target, "good.json")
    assert list(controller.log) == [("R7", 70)]
    assert "Left out (changed since the plan was made): R10" in outcome.err


def test_a_cam_import_saves_the_program_as_it_is_after_the_question(cli, serve, monkeypatch):
    target, bench = serve("m1450", cam_seconds=0)
    Path("new.csv").write_text("channel,on,off\n7,10,20\n", "utf-8")
    keyboard = Keyboard("y", meanwhile=lambda: bench.wire.port.channels.__setitem__(9, [(33, 44)]))
    monkeypatch.setattr("sys.stdin", keyboard)
    assert "9,33,44" in backup_of(cli("cam", "import", target, "new.csv")).read_text("utf-8")


_HIGH, _VARIANTS, _CONFIG = "R32001-36000", "variants, if it has any", "config"
_POINTS = ["inputs past I32", "outputs past O32", "analog inputs", "analog outputs"]


@pytest.mark.parametrize(
    ("target", "more", "left_out"),
    [
        ("5300?", [], []),
        ("5300?", ["--no-variants"], ["variants"]),
        ("2800?", ["--protocol=ascii"], [_CONFIG]),
        ("5200?", ["--protocol=ascii"], [_HIGH, _VARIANTS, _CONFIG, *_POINTS]),
        ("5200?", [_HIGH, "--protocol=ascii"], [_VARIANTS, _CONFIG, *_POINTS]),
        (
            "5200?ascii=registers&",
            ["--protocol=ascii"],
            [_HIGH, _VARIANTS, "the data table", _CONFIG, *_POINTS],
        ),
        (
            "5200?protocol=modbus-rtu&",
            ["--protocol=modbus-rtu"],
            [_HIGH, _VARIANTS, "the data table", _CONFIG],
        ),
    ],
)
def test_a_backup_says_what_it_left_out(cli, target, more, left_out):
    outcome = cli("snapshot", "save", f"sim://{target}baud=0", "a.json", *more)
    assert outcome.code == 0
    assert re.findall(r"Left out: (.*?) \(", outcome.err) == left_out
    assert list(load_snapshot(Path("a.json")).left_out) == left_out
    compared = cli("snapshot", "diff", "a.json", "a.json")
    assert re.findall(r"Not compared: (.*?) \(", compared.err) == left_out


def test_a_diff_watches_for_as_long_as_it_is_told(cli, counting):
    diff = ("snapshot", "diff", "good.json", counting[0], "--watch-seconds")
    assert "R10" in cli(*diff, 0, "--ignore-moving").out
    assert cli(*diff, 0.1, "--ignore-moving").out == "R7: 70 -> 1\n"
    assert cli(*diff, -1, "--ignore-moving").code == 2
    assert "needs --ignore-moving" in cli(*diff, 1).err
