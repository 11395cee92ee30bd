import contextlib
import io
import json
import math
import re
from datetime import datetime
from pathlib import Path

import pytest

from ctcterm.cli.findings import diagnosis_lines
from ctcterm.cli.main import main
from ctcterm.diagnosis.telling.answer import CHANGED
from ctcterm.files.recording import Recording
from ctcterm.model.events import Event
from ctcterm.recording.judging import Review
from ctcterm.sim.jams import JAMS
from tests.clamp import ABOUT, NAMES, START, clamp_run, files_in, save
from tests.tui.findings import JAM

PRESS = ("--machine", "press4")


@pytest.fixture
def learned(cli, home):
    """Whatever the test then runs must leave the data folder as it is."""
    assert cli("learn", clamp_run("good.ctcrec"), *PRESS).code == 0
    before = files_in(home)
    yield
    assert files_in(home) == before


def test_why_names_the_sensor_and_exits_1(cli, learned):
    found = cli("why", clamp_run("late.ctcrec", 0, jammed_at_end="I2"), *PRESS, "--json")
    assert (found.code, found.json["verdict"]) == (1, "abnormal")
    first = found.json["suspects"][0]
    assert [first[key] for key in ("address", "name", "is", "expected")] == [
        "I2",
        "slideIsOut",
        0,
        1,
    ]
    assert "O2 slideOut" in first["evidence"]
    healthy = cli("why", "good.ctcrec", *PRESS, "--json")
    assert (healthy.code, healthy.json["verdict"], healthy.json["suspects"]) == (0, "normal", [])


def test_the_text_leads_with_the_answer(cli, learned, monkeypatch):
    monkeypatch.setenv("CTCTERM_ASCII", "1")
    text = cli("why", clamp_run("late.ctcrec", 3, jammed_at_end="I2"), *PRESS).out
    assert "I2 slideIsOut" in text.splitlines()[0]
    assert text.index("Evidence:") < text.index(" good _") < text.index("What to check:")
    assert text.isascii()


def test_why_tells_where_to_put_the_meter(cli, learned):
    Path("io.csv").write_text(
        "Address,Tag,Description,Wire,Terminal\nI2,LS2,Slide is out,1102,X1:2\nO2,SV2,,2102,\n",
        "utf-8",
    )
    why = ("why", clamp_run("late.ctcrec", 0, jammed_at_end="I2"), *PRESS, "--symbols", "io.csv")
    assert "I2: Slide is out; wire 1102, terminal X1:2. O2: wire 2102" in cli(*why).out
    first = cli(*why, "--json").json["suspects"][0]
    assert (first["name"], first["wire"], first["terminal"]) == ("LS2", "1102", "X1:2")


def test_another_machine_gets_no_suspects(cli, learned, serve):
    other = clamp_run("other.ctcrec", jammed_at_end="I2", about=ABOUT | {"model": "2200"})
    for source in (other, serve("2200")[0]):
        found = cli("why", source, *PRESS, "--json").json
        assert (found["verdict"], found["suspects"]) == ("unknown", [])
        assert "the press4 that is remembered" in found["headline"]
    assert cli("stops", other, *PRESS).code == 2


def test_stops_tells_time_length_cause_and_slower_sensors(cli, learned):
    clock = ABOUT | {"clock": [[START, 3600]]}
    night = clamp_run("night.ctcrec", jams=[(0, "I1", 30), (20, "I2", 200)], about=clock)
    found = cli("stops", night, "good.ctcrec", *PRESS, "--json")
    first, second = found.json["stops"]
    assert found.code == 1
    assert datetime.fromisoformat(first["time"]).timestamp() == pytest.approx(START + 3600, abs=3)
    assert (first["file"], first["suspects"][0]["address"]) == ("night.ctcrec", "I1")
    assert second["seconds"] == pytest.approx(200, abs=3)
    assert [cause["address"] for cause in found.json["causes"]] == ["I2", "I1"]
    assert cli("stops", night, *PRESS).out.startswith("2 stops, 4 min in all")

    worn = cli("stops", clamp_run("worn.ctcrec", seed=1, slow=0.3), *PRESS, "--json")
    assert (worn.code, worn.json["stops"]) == (0, [])
    assert [slower["address"] for slower in worn.json["slower"]] == ["I2"]
    assert "I2 slideIsOut" in cli("stops", "worn.ctcrec", *PRESS).out


def test_with_no_machine_a_bare_recording_is_learned_as_it_goes(cli, home):
    bare = clamp_run("bare.ctcrec", jammed_at_end="I1", about={})
    assert cli("why", bare, "--json").json["suspects"][0]["address"] == "I1"
    assert "judged by its own earlier running" in cli("why", bare).out
    assert cli("stops", bare, "--json").json["causes"][0]["address"] == "I1"
    assert not home.exists()


def test_the_answer_can_be_captured_as_text(learned):
    jammed = str(clamp_run("jammed.ctcrec", jammed_at_end="I2"))
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main(["why", jammed, *PRESS]) == 1
    assert "Waiting for I2" in text.getvalue()


@pytest.mark.parametrize("command", ["why", "stops"])
def test_with_no_machine_those_that_have_a_baseline_are_named(cli, learned, command):
    short = clamp_run("short.ctcrec", 0, jammed_at_end="I2")
    assert "only with --machine NAME. One is kept for press4" in cli(command, short).err
    assert "--machine" not in cli(command, short, *PRESS).err


@pytest.mark.parametrize("source", ["COM3", "sim://demo", ""])
def test_stops_takes_no_live_target(cli, source):
    refused = cli("stops", source)
    assert (refused.code, f"{source!r} is no recording" in refused.err) == (2, True)


def test_a_simulator_of_another_family_is_not_blamed_on_an_option_alone(cli, learned):
    refused = cli("why", "sim://deltamax", *PRESS)
    assert (refused.code, "or the machine" in refused.err) == (2, True)


@pytest.mark.parametrize("headline", [JAM.headline, CHANGED])
def test_a_changed_program_is_told_once_with_its_cure(cli, learned, monkeypatch, headline):
    found = Review(JAM._replace(headline=headline, program_changed=True), [], [])
    for user in ("cli.why", "recording.report"):
        monkeypatch.setattr(f"ctcterm.{user}.review", lambda *_, **__: found)
    told = cli("why", "good.ctcrec", *PRESS)
    assert (told.out.count(CHANGED), "--machine press4 --fresh" in told.err) == (1, True)
    cli("report", "good.ctcrec", "now.html", *PRESS)
    assert Path("now.html").read_text("utf-8").count(CHANGED) == 1


def test_an_indented_answer_fits_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    drawn = [line for line in diagnosis_lines(JAM, indent="  ") if " good " in line]
    assert {(line[:2], len(line)) for line in drawn} == {("  ", 79)}


ODD_CHANNELS = [
    "I1",
    "O1",
    "AI1",
    "R1",
    "task1",
    "task1.parent",
    "task0",
    "run",
    "fault",
    "why",
    "",
]
ODD_VALUES = [1, "on", b"\0", math.inf, -1, 2.5, None, "{", 2**62, 0, "[]", 1e308]
ODD = {
    "empty": ([], {}),
    "one moment": ([Event(START, "I1", 1)], {}),
    "from time 0": ([Event(n, "I1", n % 2) for n in range(50)], {}),
    "a year of silence": ([Event(START, "O1", 1)], {"end": START + 3e7}),
    "any value": (
        [
            Event(START + n, channel, value)
            for n, value in enumerate(ODD_VALUES * 30)
            for channel in ODD_CHANNELS
        ],
        {},
    ),
}


@pytest.mark.parametrize("kind", ODD)
def test_an_odd_recording_is_judged_all_the_same(cli, kind):
    save("odd.ctcrec", *ODD[kind], {"I1": "often", "O1": -1})
    assert cli("learn", clamp_run("good.ctcrec"), "odd.ctcrec", *PRESS).code == 0
    for machine in ((), PRESS):
        assert cli("why", "odd.ctcrec", *machine).code in (0, 1)
        assert cli("stops", "odd.ctcrec", *machine, "--json").code in (0, 1)
        assert cli("report", "odd.ctcrec", "odd.html", *machine).code == 0


@pytest.mark.parametrize(
    "about",
    [{"end": 1e300}, {"end": "soon"}, {"symbols": 3}, {"device": []}, {"clock": [[0, 1e99]]}],
)
def test_a_damaged_recording_is_named(cli, about):
    save("bad.ctcrec", [Event(START, "I1", 1)], about)
    for command in (["why"], ["stops"], ["learn", *PRESS], ["report", "bad.html"]):
        refused = cli(command[0], "bad.ctcrec", *command[1:])
        assert (refused.code, "bad.ctcrec" in refused.err) == (2, True)
    assert not Path("bad.html").exists()


def test_the_demo_can_be_jammed_on_arrival(cli, monkeypatch):
    shown = []
    monkeypatch.setattr("ctcterm.cli.tui.show", lambda args, *_: shown.append(args.target) or 0)
    for kind in ((), ("guard",)):
        assert cli("demo", "--jam", *kind).code == 0
    assert shown == ["sim://demo?jam=sensor", "sim://demo?jam=guard"]
    refused = cli("demo", "--jam", "apricot")
    assert (refused.code, "pressure" in refused.err) == (2, True)
    assert all(kind in cli("demo", "--help").out for kind in JAMS)


@pytest.mark.parametrize(
    ("kind", "cause"),
    {"sensor": "I5", "stuck": "I7", "guard": "I2", "pressure": "AI1", "part": "I3"}.items(),
)
def test_why_names_the_cause_on_the_jammed_demo(cli, home, kind, cause):
    outcome = cli("why", f"sim://demo?jam={kind}", "--json")
    assert (outcome.code, json.loads(outcome.out)["suspects"][0]["address"]) == (1, cause)
    assert files_in(home) == {}


def test_the_report_of_the_jammed_demo_leads_with_the_cause(cli, home):
    assert cli("report", "sim://demo?jam=guard", "now.html").code == 0
    lead, _ = Path("now.html").read_text(encoding="utf-8").split("Run state", 1)
    assert "I2 guardClosed" in lead
    assert "What to check" in lead
    assert files_in(home) == {}


def test_a_stop_that_two_files_hold_is_counted_once(cli, learned):
    night = clamp_run("night.ctcrec", jams=[(20, "I2", 200)])
    part = clamp_run("part.ctcrec", 20, jammed_at_end="I2")
    elsewhere = clamp_run("other.ctcrec", 20, jammed_at_end="I2", about=ABOUT | {"target": "COM9"})
    found = cli("stops", part, night, elsewhere, *PRESS, "--json").json
    assert [stop["file"] for stop in found["stops"]] == ["night.ctcrec", "other.ctcrec"]


def test_a_stop_that_was_found_so_has_no_exact_length(cli, learned):
    with contextlib.closing(Recording.open(clamp_run("a.ctcrec", jams=[(1, "I2", 50)]))) as whole:
        held = whole.held_at(START + 30)
        later = [event for batch in whole.batches(START + 30, START + 200) for event in batch]
    save("late.ctcrec", [*(event._replace(time=START + 30) for event in held), *later], ABOUT)
    assert re.search(r"over \d+ s +Waiting for I2", cli("stops", "late.ctcrec", *PRESS).out)


def test_a_standstill_that_nothing_could_judge_is_told(cli):
    short = clamp_run("short.ctcrec", 1, jammed_at_end="I2")
    assert "short.ctcrec ends in a standstill that could not be judged" in cli("stops", short).out
    assert cli("stops", short, "--json").json["unjudged"] == ["short.ctcrec"]
    assert cli("stops", short).out.startswith("The machine came to stand")


def test_a_first_lesson_lists_the_standstill_that_it_ends_in(cli, home):
    short = clamp_run("short.ctcrec", 3, jammed_at_end="I2")
    (stop,) = cli("learn", short, "--machine", "new", "--json").json["stops"]
    assert (stop["learned"], stop["ended"]) == (False, False)


def part_of(path, name, start, end):
    with contextlib.closing(Recording.open(path)) as whole:
        held = [event._replace(time=START + start) for event in whole.held_at(START + start)]
        later = [event for batch in whole.batches(START + start, START + end) for event in batch]
    return save(name, [*held, *later], ABOUT | {"end": START + end}, dict.fromkeys(NAMES, 0.1))


@pytest.mark.parametrize(
    ("gap", "files"), [(2, ["a.ctcrec"]), (30, ["a.ctcrec", "b.ctcrec", "c.ctcrec"])]
)
def test_a_stop_that_goes_on_in_the_next_file_is_one_whatever_their_order(cli, learned, gap, files):
    night = clamp_run("night.ctcrec", jams=[(10, "I2", 300)])
    spans = {"c": (250 + gap, 500), "a": (0, 150), "b": (150 + gap, 250)}
    parts = [part_of(night, f"{name}.ctcrec", *span) for name, span in spans.items()]
    stops = cli("stops", *parts, *PRESS, "--json").json["stops"]
    assert [stop["file"] for stop in stops] == files
    assert stops[-1]["ended"]
    assert sum(s["seconds"] for s in stops) == pytest.approx(300 - gap * (len(files) - 1), abs=2)


def test_what_could_not_be_judged_is_not_said_to_have_no_stops(cli, learned):
    with contextlib.closing(Recording.open(clamp_run("a.ctcrec", jams=[(20, "I2", 200)]))) as whole:
        events = [event for batch in whole.batches(START - 1, START + 900) for event in batch]
    save("slow.ctcrec", events, ABOUT, dict.fromkeys(NAMES, 4.0))
    save("counts.ctcrec", [Event(START + n, "R1", n) for n in range(60)], ABOUT)
    told = cli("stops", "slow.ctcrec", "counts.ctcrec", *PRESS).out
    assert told.startswith("No stops were seen\n")
    assert "In slow.ctcrec, the points were read too seldom" in told
    assert "In counts.ctcrec, no input, output or task was recorded" in told
    found = cli("stops", "slow.ctcrec", "counts.ctcrec", "good.ctcrec", *PRESS, "--json").json
    assert found["unjudged"] == ["slow.ctcrec", "counts.ctcrec"]
