import contextlib
import json
import shutil
from pathlib import Path

import pytest

from ctcterm.files.memories import Memory
from ctcterm.files.recording import Recording
from ctcterm.machines import catalogue
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.model.errors import UsageError
from ctcterm.recording.judging import teach
from ctcterm.recording.origin import names_of
from tests.clamp import clamp_run, files_in
from tests.support import SAMPLES

SAMPLE = SAMPLES / "baseline-v1.json"


@pytest.fixture
def machine():
    return catalogue.add_machine("press4", Memory("ctc"))


def learn(kept, seed):
    """This gives the seconds that it added."""
    before = kept.baseline.seconds
    with contextlib.closing(Recording.open(clamp_run("run.ctcrec", seed=seed))) as recording:
        teach(recording, names_of(recording), kept.baseline)
    assert kept.baseline.seconds > before + 100
    return kept.baseline.seconds - before


def stored_seconds(machine):
    return pytest.approx(KeptBaseline(machine).baseline.seconds, abs=1)


def test_with_nothing_learned_nothing_is_written(machine):
    KeptBaseline(machine).save()
    assert machine.is_blank


def test_two_programs_that_save_in_turn_lose_nothing_and_count_nothing_twice(machine):
    ours, theirs, total = KeptBaseline(machine), KeptBaseline(machine), 0
    for seed, kept in enumerate([ours, theirs, ours, ours, theirs]):
        total += learn(kept, seed)
        kept.save()
        kept.save()
        assert total == stored_seconds(machine)


def test_two_programs_cannot_both_count_one_recording(machine):
    ours, theirs = KeptBaseline(machine), KeptBaseline(machine)
    for kept in (ours, theirs):
        seconds = learn(kept, 0)
        kept.recordings.append("the same")
    theirs.save()
    with pytest.raises(UsageError, match="same recording"):
        ours.save()
    assert seconds == stored_seconds(machine)


def test_starting_afresh_sets_the_old_one_aside_and_no_other_program_brings_it_back(machine):
    ours = KeptBaseline(machine)
    learn(ours, 0)
    ours.save()
    old, theirs = machine.baseline_file.read_bytes(), KeptBaseline(machine)
    ours.start_afresh()
    assert ours.set_aside.read_bytes() == old
    assert ours.baseline.seconds == KeptBaseline(machine).baseline.seconds == 0
    seconds = learn(theirs, 1)
    theirs.save()
    assert seconds == stored_seconds(machine)


def test_what_could_not_be_read_again_is_not_saved(machine):
    seconds = learn(kept := KeptBaseline(machine), 0)
    kept.save()
    kept.baseline.seconds = float("inf")
    with pytest.raises(UsageError, match="not saved"):
        kept.save()
    assert seconds == stored_seconds(machine)


def test_a_forgotten_machine_is_not_brought_back(machine):
    learn(kept := KeptBaseline(machine), 0)
    catalogue.forget_machine(machine.folder)
    with pytest.raises(UsageError, match="forgotten"):
        kept.save()
    assert not machine.folder.exists()


@pytest.mark.parametrize(
    "text",
    [
        "",
        '{"format": "ctcterm baseline", "version": 1, "lear',
        '{"format": "ctcterm baseline", "version": 1, "learned": []}',
        '{"format": "ctcterm baseline", "version": 1, "learned": {"seconds": "x"}}',
        '{"format": "ctcterm baseline", "version": 2, "learned": {}}',
    ],
)
def test_a_damaged_one_is_named_and_left_alone(machine, cli, text):
    learn(kept := KeptBaseline(machine), 0)
    machine.baseline_file.write_text(text)
    for use in (kept.save, lambda: KeptBaseline(machine)):
        with pytest.raises(UsageError, match=r"baseline\.json.*--fresh"):
            use()
    shown = cli("machines", "show", "press4")
    assert (shown.code, "baseline.json" in shown.err) == (1, True)
    assert cli("machines", "export", "press4", "out.json").code == 2
    assert machine.baseline_file.read_text() == text


def test_it_travels_with_its_machine_and_is_checked_on_arrival(machine, cli, home):
    learn(kept := KeptBaseline(machine), 0)
    kept.save()
    cli("machines", "export", "press4", "out.json")
    assert cli("machines", "import", "out.json", "--name", "copy").code == 0
    copy = KeptBaseline(catalogue.find_machine("copy"))
    assert copy.baseline.as_document() == KeptBaseline(machine).baseline.as_document()
    assert "6 min of healthy running" in cli("machines", "show", "copy").out

    export = json.loads(Path("out.json").read_text("utf-8"))
    export["files"]["baseline.json"] = export["files"]["baseline.json"][:-20]
    Path("out.json").write_text(json.dumps(export), "utf-8")
    before = files_in(home)
    refused = cli("machines", "import", "out.json", "--name", "copy", "--force")
    assert (refused.code, "the baseline in out.json" in refused.err) == (2, True)
    assert files_in(home) == before


def test_version_1_opens(machine):
    shutil.copy(SAMPLE, machine.baseline_file)
    baseline = KeptBaseline(machine).baseline
    assert baseline.is_usable
    assert baseline.seconds > 0
