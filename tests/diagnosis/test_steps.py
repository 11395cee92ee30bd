import pytest

from benchmarks.jams import trial
from ctcterm.devices.registry import family_named
from ctcterm.diagnosis.steps import StepWatcher
from ctcterm.model.address import Address
from ctcterm.model.tasks import Status, TaskTree, walk_tasks

I5 = Address("I", (5,))


def after_a_jam(cycles, stopped=False):
    """Step 12 lasts 0.4 s and I5 ends it, until it does not."""
    watcher = StepWatcher()
    for tick, (step, level) in enumerate(
        ([(11, 0)] * 4 + [(12, 0)] * 4 + [(13, 1)] * 4) * cycles + [(11, 0)] * 4 + [(12, 0)] * 141
    ):
        watcher.on_inputs(tick / 10, {I5: (level, (tick - 1) / 10)})
        status = Status(stopped and tick > 12 * cycles + 5)
        watcher.on_tasks(tick / 10, TaskTree(status, walk_tasks({1: (step, 0)})))
    return [overstay.words(family_named("ctc").names()) for overstay in watcher.overstays]


def test_it_gives_the_counts():
    assert after_a_jam(37) == [
        "Task 1 has been in step 12 for 14 s, usually 0.40 s; "
        "in 37 of 37 cycles I5 came on before it ended, and it is off"
    ]


def test_it_says_nothing_on_thin_evidence_or_of_a_stopped_program():
    assert after_a_jam(7) == after_a_jam(37, stopped=True) == []


@pytest.mark.parametrize("seed", range(3))
def test_the_missing_input_is_named_first_among_unrelated_ones(seed):
    outcome = trial(seed, 200)
    assert (outcome.named_first, outcome.false_alarms) == (True, 0)


def test_a_cause_that_is_sampled_later_than_its_effect_is_not_ranked_below_it():
    watcher, effect = StepWatcher(), Address("I", (6,))
    for tick in range(200):
        moving = tick < 150 and tick % 10 >= 7
        step = 13 if moving else 12 if tick % 10 >= 3 or tick >= 150 else 11
        watcher.on_inputs(tick / 10, {effect: (int(not moving), (tick - 1) / 10)})
        watcher.on_tasks(tick / 10 + 0.02, TaskTree(Status(False), walk_tasks({1: (step, 0)})))
        watcher.on_inputs(tick / 10 + 0.05, {I5: (int(moving), tick / 10 - 0.05)})
    assert [suspect.address for suspect in watcher.overstays[0].suspects] == [I5, effect]
