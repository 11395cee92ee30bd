import re
import shutil
import signal
from contextlib import closing
from pathlib import Path

import pytest

from ctcterm.cli import learn
from ctcterm.files.recording import Recording
from ctcterm.machines.catalogue import all_machines, find_machine
from ctcterm.model.events import Event
from tests.clamp import ABOUT, MOVES, NAMES, START, clamp_run, files_in, save
from tests.support import posix_only

PRESS = ("--machine", "press4")


def test_it_adds_the_machine_with_its_symbols_and_leaves_stops_out(cli):
    clamp_run("a.ctcrec")
    clamp_run("b.ctcrec", seed=1, jams=[(30, "I2", 600)])
    told = cli("learn", "*.ctcrec", *PRESS)
    assert told.code == 0
    assert "from 2 recordings" in told.out
    assert re.search(r"^left out .* I2 slideIsOut", told.out, re.MULTILINE)
    shown = cli("machines", "show", "press4", "--json").json
    assert (shown["symbols"], shown["model"]) == (6, "2800iEA")
    assert 650 < shown["baseline"]["seconds"] < 800


@pytest.mark.parametrize(("cycles", "is_short"), [(9, True), (60, False)])
def test_it_says_when_a_lesson_is_short(cli, cycles, is_short):
    told = cli("learn", clamp_run("a.ctcrec", cycles), *PRESS).out
    assert ("With so few cycles" in told) == is_short


def test_a_recording_counts_once_under_any_name(cli):
    shutil.copy(clamp_run("a.ctcrec"), "copy.ctcrec")
    first = cli("learn", "a.ctcrec", "copy.ctcrec", *PRESS, "--json").json
    assert (first["sources"], first["already_learned"]) == (["a.ctcrec"], ["copy.ctcrec"])
    assert "learned already" in cli("learn", "copy.ctcrec", *PRESS).out
    again = cli("learn", "a.ctcrec", *PRESS, "--json").json
    assert (again["learned_seconds"], again["seconds"]) == (0, first["seconds"])


@pytest.mark.parametrize(
    ("about", "words"),
    [
        ({"device": "deltamax", "symbols": []}, "family deltamax instead of ctc"),
        ({"model": "2200"}, "model 2200 instead of 2800iEA"),
        ({"banks": [["Inputs", "inputs", "I", 1, 33, 1]]}, "inputs 32 instead of 8"),
    ],
)
def test_a_recording_of_another_machine_is_refused_with_all_beside_it(cli, home, about, words):
    clamp_run("other.ctcrec", seed=2, about=ABOUT | about)
    assert cli("learn", clamp_run("a.ctcrec"), "other.ctcrec", *PRESS).code == 2
    assert all_machines() == ([], [])
    cli("learn", "a.ctcrec", *PRESS)
    before = files_in(home)
    refused = cli("learn", clamp_run("b.ctcrec", seed=1), "other.ctcrec", *PRESS, "--fresh")
    assert (refused.code, words in refused.err) == (2, True)
    assert files_in(home) == before


def test_counts_that_were_only_assumed_contradict_nothing(cli):
    in_ascii = ABOUT | {"model": "CTC", "banks": [["Inputs", "inputs", "I", 1, 33, 1]]}
    files = clamp_run("a.ctcrec"), clamp_run("b.ctcrec", seed=1, about=in_ascii)
    assert cli("learn", *files, *PRESS).code == 0


def test_ctrl_c_in_the_second_file_leaves_nothing_of_the_first(cli, home, monkeypatch):
    cli("learn", clamp_run("a.ctcrec"), *PRESS)
    before, teach = files_in(home), learn.teach

    def interrupted(recording, *rest):
        if recording.name == "c.ctcrec":
            raise KeyboardInterrupt
        return teach(recording, *rest)

    monkeypatch.setattr(learn, "teach", interrupted)
    files = clamp_run("b.ctcrec", seed=1), clamp_run("c.ctcrec", seed=2)
    assert cli("learn", *files, *PRESS).code == 130
    assert files_in(home) == before


def test_fresh_cures_a_damaged_baseline_and_keeps_it(cli):
    first = cli("learn", clamp_run("a.ctcrec"), *PRESS, "--json").json
    find_machine("press4").baseline_file.write_text("{")
    assert cli("learn", "a.ctcrec", *PRESS).code == 2
    fresh = cli("learn", "a.ctcrec", *PRESS, "--fresh", "--json").json
    assert fresh["seconds"] == first["seconds"]
    assert Path(fresh["set_aside"]).read_text("utf-8") == "{"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.ctcrec"], "--machine NAME"),
        (["sim://2800"], "--machine NAME"),
        (["a.ctcrec", "sim://2800", *PRESS], "one live target"),
        (["a.ctcrec", "gone.ctcrec", *PRESS], "no file gone.ctcrec"),
    ],
)
def test_bad_arguments(cli, arguments, words):
    clamp_run("a.ctcrec")
    refused = cli("learn", *arguments)
    assert (refused.code, words in refused.err) == (2, True)
    assert all_machines() == ([], [])


@posix_only
def test_ctrl_c_ends_live_learning_in_good_order(serve, spawn):
    target, bench = serve("2800")
    process = spawn("learn", target, *PRESS)
    assert "Learning press4" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    assert "too little to judge by" in process.stdout.read()
    assert not bench.controllers[0].log


def test_a_live_machine_is_added_and_learned(cli):
    learned = cli("learn", "sim://demo", *PRESS, "--duration", "3", "--json").json
    stored = cli("machines", "show", "press4", "--json").json["baseline"]
    assert 0 < learned["learned_seconds"] == stored["seconds"]


def test_another_live_controller_teaches_nothing(cli, serve, home):
    cli("learn", clamp_run("a.ctcrec"), *PRESS)
    before = files_in(home)
    refused = cli("learn", serve("2200")[0], *PRESS, "--duration", "0")
    assert (refused.code, "nothing was learned" in refused.err) == (2, True)
    assert files_in(home) == before


def test_a_recording_of_nothing_but_a_jam_is_left_out_whatever_its_place(cli):
    levels = dict.fromkeys(NAMES, 0) | {"O1": 1, "task1": 4}
    events = [Event(START, channel, level, is_change=False) for channel, level in levels.items()]
    save("jam.ctcrec", events, ABOUT | {"end": START + 100})
    told = cli("learn", "jam.ctcrec", *PRESS).out
    assert "Learned nothing from jam.ctcrec" in told
    assert re.search(r"^left out .* over 100 s +Task 1 has been in step 4", told, re.MULTILINE)
    both = cli("learn", "jam.ctcrec", clamp_run("a.ctcrec"), *PRESS, "--fresh", "--json").json
    alone = cli("learn", "a.ctcrec", *PRESS, "--fresh", "--json").json
    assert (both["seconds"], both["summary"]) == (alone["seconds"], alone["summary"])


def test_learn_and_stops_tell_of_a_recording_with_other_steps(cli):
    def with_steps(path, first):
        with closing(Recording.open(clamp_run("plain.ctcrec"))) as plain:
            events = [event for batch in plain.batches(0, plain.span[1]) for event in batch]
        outputs = [event for event in events if event.is_change and event.channel[0] == "O"]
        steps = [Event(e.time, "task1", first + n % 6) for n, e in enumerate(outputs)]
        return save(path, sorted(events + steps, key=lambda event: event.time), ABOUT)

    cli("learn", with_steps("old.ctcrec", 1), *PRESS)
    new = with_steps("new.ctcrec", 50)
    assert cli("stops", "old.ctcrec", new, *PRESS, "--json").json["other_program"] == ["new.ctcrec"]
    assert "The steps in new.ctcrec were not judged" in cli("stops", new, *PRESS).out
    assert "Most steps in new.ctcrec were new" in cli("learn", new, *PRESS).out


def test_fresh_keeps_the_old_baseline_if_nothing_is_learned(cli, home):
    cli("learn", clamp_run("a.ctcrec"), *PRESS)
    before = files_in(home)
    refused = cli("learn", clamp_run("jam.ctcrec", 0, jammed_at_end="I1"), *PRESS, "--fresh")
    assert (refused.code, "left as it was" in refused.err) == (2, True)
    assert files_in(home) == before


def test_a_lesson_that_was_sampled_too_slowly_is_told(cli):
    with closing(Recording.open(clamp_run("a.ctcrec"))) as whole:
        events = [event for batch in whole.batches(START - 1, START + 900) for event in batch]
    cli("learn", "a.ctcrec", *PRESS)
    told = cli("learn", save("slow.ctcrec", events[:-1], ABOUT, dict.fromkeys(NAMES, 4.0)), *PRESS)
    assert "In slow.ctcrec, the points were read too seldom" in told.err


def test_a_list_of_machines_says_that_it_is_cut_short(cli):
    good = clamp_run("a.ctcrec", 12)
    for number in range(13):
        cli("learn", good, "--machine", f"press{number}")
    assert ", and 1 more" in cli("stops", good).err
    assert ", and 1 more" in cli("why", good, "--machine", "lathe").err


def test_a_pause_that_is_learned_is_not_said_never_to_happen(cli):
    levels = dict.fromkeys(NAMES, 0) | {"I8": 1}
    events = [Event(START, channel, level, is_change=False) for channel, level in levels.items()]
    time = START
    for cycle in range(80):
        if cycle == 40:
            events += [Event(time + 0.1, "I8", 0), Event(time + 60, "I8", 1)]
            time += 60
        for output, sensor, level in MOVES:
            events += [Event(time + 0.6, output, level), Event(time + 1, sensor, level)]
            time += 1
    save("a.ctcrec", events, ABOUT | {"end": time}, dict.fromkeys(levels, 0.1))
    assert re.search(r"^learned .* I8 is off$", cli("learn", "a.ctcrec", *PRESS).out, re.MULTILINE)
