"""Single stops of seeded machines, each of a kind that the scripted press does not have."""

import pytest

from benchmarks import healthy_rests, verdicts
from benchmarks.factories.cases import write_machine as factory
from benchmarks.plants.cases import write_plant as plant
from benchmarks.shops.cases import write_shop as shop
from benchmarks.trades.cases import write_machine as trade
from benchmarks.transfer_lines.cases import write_machine as line
from benchmarks.works.cases import write_machine as works


def case(write, seed, recordings, about):
    return pytest.param(write, seed, recordings, id=about)


@pytest.mark.parametrize(
    ("write", "seed", "recordings"),
    [
        case(trade, 8, ["arrival-4"], "an end switch that is left at once"),
        case(trade, 48, ["arrival-2"], "a cam that stops its own motor"),
        case(trade, 99, ["arrival-1", "lead-up-1"], "an answer that samples seldom catch"),
        case(trade, 45, ["arrival-1"], "an axis whose position is in a register"),
        case(trade, 72, ["arrival-4"], "a slow first cycle is no pause"),
        case(trade, 11, ["lead-up-0"], "a top-up that waits for ever is an effect"),
        case(line, 0, ["lead-up-0"], "an interlock that puts out the same lamp as a pause"),
        case(line, 4, ["lead-up-0"], "a line that runs on for a while after its fault"),
        case(works, 55, ["arrival-2", "arrival-4"], "start buttons that wait for the part"),
        case(factory, 44, ["arrival-0"], "a sensor that only comes while a cylinder moves"),
        case(factory, 709, ["arrival-1", "arrival-3"], "two pressures that only names tell apart"),
        case(factory, 723, ["arrival-3"], "a pressure that follows a valve only now and then"),
        case(shop, 759, ["arrival-3"], "a part that stays, beside a valve that is only pulsed"),
        case(factory, 8, ["arrival-3"], "an air switch beside an air pressure that has sunk"),
        case(works, 81, ["arrival-3"], "an air switch that is found on beside several strokes"),
        case(works, 18, ["arrival-4"], "a pressure that is first read after the guard"),
        case(works, 50, ["arrival-3"], "a stalled axis beside a guard that was opened to look"),
        case(line, 63, ["arrival-3"], "an outfeed that is otherwise full only for seconds"),
        case(factory, 50, ["lead-up-2"], "a part that has come since is no cause"),
        case(plant, 49, ["lead-up-1"], "a part that was overdue long before the rest"),
        case(factory, 38, ["lead-up-0"], "two end switches are told by the coil that was on last"),
        case(factory, 18, ["lead-up-4"], "a flag by which stations hand on is no pause"),
        case(trade, 58, ["arrival-3"], "an end switch that was glimpsed once"),
        case(trade, 159, ["arrival-3"], "a glimpsed switch comes before what its valve pushes"),
        case(factory, 99, ["arrival-1"], "a glimpsed switch that is rightly on"),
        case(works, 136, ["arrival-4"], "a glimpsed switch that ends its step"),
        case(plant, 748, ["arrival-1"], "a long dwell in every cycle is no pause"),
        case(factory, 705, ["arrival-2"], "an axis that has stalled just as it set off"),
        case(works, 758, ["arrival-4"], "an axis that has stalled just short of its end"),
        case(line, 713, ["arrival-0"], "a pressure that has hardly left its zero"),
        case(shop, 816, ["arrival-0"], "a pressure that has set off, beside one that is not due"),
        case(works, 745, ["arrival-1"], "a pressure at rest comes after what a step waits for"),
        case(plant, 731, ["arrival-2"], "a part that has always been there in time"),
        case(works, 711, ["arrival-1"], "that part comes before the start buttons"),
        case(factory, 706, ["arrival-3"], "flags that stay clear are no alarm"),
        case(trade, 736, ["arrival-1", "arrival-2"], "a selector that is found on comes last"),
        case(shop, 818, ["arrival-2"], "a stop comes before the pallet that it lets go"),
        case(works, 811, ["arrival-4"], "a home switch is not due while its valve is on"),
        case(works, 710, ["arrival-3"], "a flag that a host sets"),
        case(works, 113, ["arrival-1"], "a switch that stays off in pauses is not that valve's"),
        case(plant, 173, ["arrival-3"], "a station that stands as in a pause only has no work"),
        case(factory, 139, ["arrival-1"], "the flag of a station that is done is no pause"),
        case(factory, 134, ["arrival-0"], "an output that is there in only half of the strokes"),
        case(works, 144, ["lead-up-2"], "a hopper that was low for a while, after the stop began"),
        case(works, 145, ["lead-up-4"], "a sensor that has come, and its step goes on waiting"),
        case(works, 322, ["lead-up-0"], "a stalled axis, just after a pressure was a little late"),
        case(works, 328, ["lead-up-3"], "a pressure that the program went on without"),
        case(line, 303, ["lead-up-1"], "parts that stay, as the cycle is never finished"),
        case(factory, 333, ["lead-up-1"], "a pressure that has fallen since is no cause"),
        case(trade, 865, ["arrival-0"], "a wait that is overdue, beside one that is only long"),
        case(works, 850, ["arrival-0", "arrival-4"], "a few glimpses count once, and count last"),
        case(factory, 810, ["lead-up-3", "lead-up-4"], "of two loose clues, the one due first"),
        case(shop, 803, ["lead-up-0"], "a part that was due before a lone stroke was"),
        case(factory, 834, ["lead-up-1"], "a stroke that two rules miss, after a loose clue"),
        case(factory, 813, ["lead-up-2"], "a start flag that stays off for want of parts"),
        case(shop, 819, ["arrival-4"], "what two rules say a task waits for, beside a lone stroke"),
        case(line, 877, ["arrival-0"], "a valve that an alarm left on, beside one that it let go"),
        case(shop, 873, ["arrival-0"], "what a step waits for is no start button if it stays"),
        case(factory, 854, ["arrival-2"], "a part whose sensor is on when there is none"),
        case(
            factory, 757, ["arrival-2"], "a part that has not come, beside a station that is done"
        ),
        case(
            shop, 725, ["arrival-1"], "one of two switches, whose valves are pulsed a step before"
        ),
    ],
)
def test_the_cause_is_named_first(tmp_path, write, seed, recordings):
    stops = write(tmp_path, seed)["stops"]
    verdicts.learn([tmp_path / "learn.ctcrec"], "machine")
    for name in recordings:
        causes = stops[int(name[-1])]["causes"]
        assert verdicts.mark_why(tmp_path / f"{name}.ctcrec", "machine", causes) == "right"


@pytest.mark.parametrize(
    ("write", "seed", "recordings"),
    [
        case(trade, 126, ["lead-up-0"], "a hopper's wait that falls due once the machine stands"),
        case(works, 324, ["arrival-4"], "a warning that comes on once the machine stands"),
        case(trade, 747, ["arrival-0"], "a pressure that is not let off"),
        case(trade, 758, ["arrival-0"], "a selector beside two end switches that disagree"),
        case(shop, 740, ["arrival-2"], "the switch of a pump that is off, with shortened names"),
        case(trade, 855, ["arrival-3"], "a home switch whose other end is never sampled"),
        case(trade, 305, ["arrival-4"], "a hoist's switch, which is off for most of the cycle"),
        case(trade, 886, ["lead-up-2"], "a switch that falls due long after the machine stood"),
        case(plant, 838, ["arrival-1"], "a switch that is only glimpsed, once its output is off"),
    ],
)
def test_what_only_looks_like_a_cause_is_not_named(tmp_path, write, seed, recordings):
    stops = write(tmp_path, seed)["stops"]
    verdicts.learn([tmp_path / "learn.ctcrec"], "machine")
    for name in recordings:
        causes = stops[int(name[-1])]["causes"]
        assert verdicts.mark_why(tmp_path / f"{name}.ctcrec", "machine", causes) != "wrong"


@pytest.mark.parametrize(
    ("write", "seed"),
    [
        pytest.param(plant, 157, id="two pauses that ended before the line had run empty"),
        pytest.param(plant, 317, id="a pressure that is asked for in vain in a pause"),
        pytest.param(plant, 801, id="a cycle flag that drops, and then the run lamp"),
        pytest.param(plant, 825, id="a stop button that is new, and lets the cycle finish"),
        pytest.param(plant, 164, id="a pause in the first minutes of the lesson"),
    ],
)
def test_the_pauses_of_a_lesson_raise_no_alarm_afterwards(tmp_path, write, seed):
    write(tmp_path, seed)
    verdicts.learn([tmp_path / "learn.ctcrec"], "machine")
    assert verdicts.alarms([tmp_path / "healthy.ctcrec"], "machine") == 0


@pytest.mark.parametrize(
    ("write", "seed"),
    [
        pytest.param(shop, 100, id="a switch that is named for it, though no pause was learned"),
        pytest.param(factory, 109, id="a switch that was seen so once, and no lamp to show it"),
        pytest.param(factory, 125, id="a glimpsed switch whose valve is on in every pause"),
    ],
)
def test_a_machine_that_is_found_in_a_pause_is_not_abnormal(tmp_path, write, seed):
    write(tmp_path, seed)
    verdicts.learn([tmp_path / "learn.ctcrec"], "machine")
    rests = healthy_rests.arrivals(tmp_path / "healthy.ctcrec")
    assert {verdicts.is_abnormal(rest, "machine") for rest in rests} == {False}


def test_a_sensor_that_disagrees_is_told_with_its_partner(tmp_path, cli):
    line(tmp_path, 744)
    cli("learn", tmp_path / "learn.ctcrec", "--machine", "line")
    told = cli("why", tmp_path / "arrival-0.ctcrec", "--machine", "line", "--json").json
    assert told["headline"] == "Sensors that move together disagree: I32 on, I18 on"
