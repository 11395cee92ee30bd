"""What symbol names alone suggest, on a machine that is found standing."""

import pytest

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import NAMES, START, break_down, named, without_tasks


def guessed(*points, **more):
    return [guess.split()[1] for guess in found_standing(*points, **more).guesses]


def found_standing(inputs, outputs="", step="", analog=""):
    """A point's name has a star after it if it is on, and a slash before it if normally closed."""
    symbols, events = [], []
    for bank, names in (("I", inputs), ("O", outputs), ("AI", analog)):
        for number, name in enumerate(names.split(), 1):
            address, is_closed = BOOK.parse_one(f"{bank}{number}"), name.startswith("/")
            symbols.append(Symbol(name.strip("/*"), "point", address, normally_closed=is_closed))
            events.append(Event(START, f"{bank}{number}", int(name.endswith("*")), False))
    for task, name in enumerate(step.split(), 1):
        symbols.append(Symbol(name, "step", number=10 * task))
        events.append(Event(START, f"task{task}", 10 * task, False))
    watcher = Watcher(Baseline(), Names(BOOK, symbols), "off")
    watcher.take(events, START + 8, {})
    assert watcher.diagnosis.still
    return watcher.diagnosis


@pytest.mark.parametrize(
    ("inputs", "outputs", "expected"),
    [
        ("ramOut ramHome", "ram*", "ramOut"),
        ("ramOut ramHome*", "ramSol*", "ramOut"),
        ("ramOut ramHome", "ramSol", "ramHome"),
        ("ramOut ramHome", "ramExtend ramRetract*", "ramHome"),
        ("ramUp ramDown", "ramRaise ramLower*", "ramDown"),
        ("ramUp ramDown", "ramLower", "ramUp"),
        ("CLAMP_OPN CLAMP_CLS", "CLAMP_TO_OPN* CLAMP_TO_CLS", "CLAMP_OPN"),
        ("clampOpen* clampClosed*", "clampClose*", "clampOpen"),
        ("pinLeftIn* pinRightIn", "pins*", "pinRightIn"),
        ("st1Clamped* st2Clamped", "st1Clamp* st2Clamp*", "st2Clamped"),
        ("clamped unclamped", "clamp unclamp*", "unclamped"),
        ("drillFwd drillHome", "drillFeed*", "drillFwd"),
        ("st1RamOut st1RamHome* st2RamOut st2RamHome", "st1Ram st2Ram*", "st2RamOut"),
        ("spindleAtSpeed", "spindleOn*", "spindleAtSpeed"),
        ("guardClosed airOk*", "", "guardClosed"),
        ("feederJam*", "", "feederJam"),
        ("DI_Clamp_Closed DI_Clamp_Open*", "DO_Clamp_Close*", "DI_Clamp_Closed"),
        ("lift_up_fb lift_down_fb*", "lift_up_cmd*", "lift_up_fb"),
        ("CYL1_EXTENDED CYL2_EXTENDED", "CYL1_EXT* CYL2_EXT", "CYL1_EXTENDED"),
        ("conveyorRunning", "conveyorRun*", "conveyorRunning"),
        ("oilPressureOk", "pump*", "oilPressureOk"),
        ("/ramOut* /ramHome*", "ram*", "ramOut"),
        ("/ramOut* ramHome", "ramExtend* ramRetract", "ramOut"),
        ("ramOut ramHome", "/ram", "ramOut"),
        ("/feederJam", "", "feederJam"),
        ("IN_Clamp_Closed IN_Clamp_Open*", "OUT_Clamp_Close*", "IN_Clamp_Closed"),
        ("X7_ClampClosed X8_ClampOpen*", "Y3_ClampClose*", "X7_ClampClosed"),
        ("ST1_RamOut* ST2_RamOut", "ST1_Ram* ST2_Ram*", "ST2_RamOut"),
        ("pumpLevelOk", "pump*", "pumpLevelOk"),
    ],
)
def test_the_sensor_that_is_not_as_its_name_and_its_valve_say(inputs, outputs, expected):
    assert guessed(inputs, outputs) == [expected]


@pytest.mark.parametrize(
    ("inputs", "outputs"),
    [
        ("ramOut ramHome*", "ramExtend ramRetract*"),
        ("ramOut* ramHome", "ramExtend ramRetract"),
        ("LS101", "SOL101*"),
        ("faultResetButton", "faultLamp*"),
        ("feedGateOut feedGateHome*", "feedGateExtend"),
        ("st2TorqueOk", "st2RunnerStart"),
        ("oilPressureOk", "pump"),
        ("tripWireOk* guardOpen", ""),
        ("DRIVE_NO_FAULT* hopper_not_empty* part_not_ok", ""),
        ("ESTOP_PRESSED doorOpened guardBypass", ""),
        ("rowComplete", "rowPusherReturn*"),
        ("armOver", "armReturn*"),
        ("feederJam conveyorFault pumpOverload", "feeder* conveyor* pump*"),
        ("conveyorStart conveyorStop conveyorFull conveyorManual", "conveyor*"),
        ("hopperLow pumpTempHigh", "hopper* pump*"),
        ("ramOut* ramHome*", "ramExtend ramRetract*"),  # as if ramOut is normally closed
        ("/ramOut /ramHome*", "ram*"),
        ("/ramOut ramHome", "ramExtend* ramRetract"),
        ("/feederJam* /overloadTripped*", ""),
        ("/estopOk* /guardClosed", ""),  # lists differ on which level of these is healthy
    ],
)
def test_nothing_where_the_names_are_content_or_say_nothing(inputs, outputs):
    assert guessed(inputs, outputs) == []


def test_a_guess_says_what_the_level_of_a_normally_closed_point_means():
    assert found_standing("/feederJam /ramOut*", "ram*").guesses == [
        "I1 feederJam is off, so active (normally closed), and should be on, by its name",
        "I2 ramOut is on, so inactive (normally closed), and is named like O1 ram, which is on",
    ]


def test_a_step_waits_for_a_normally_closed_switch_to_go_off():
    assert guessed("/headDown*", step="Wait_headDown") == ["headDown"]
    assert guessed("/headDown", step="Wait_headDown") == []
    assert guessed("/guardClosed*", step="checkGuardClosed") == []


def test_both_ends_where_no_valve_says_which():
    assert guessed("ramOut ramHome", "ramExtend ramRetract") == ["ramOut", "ramHome"]
    first, _ = found_standing("ramOut ramHome").guesses
    assert first == "I1 ramOut is off, and is named as the opposite of I2 ramHome, which is off too"


def test_the_step_that_a_task_stands_in_counts_for_most():
    inputs, outputs = "doorClosed ramOut ramHome headUp headDown", "ram* headToDown*"
    assert guessed(inputs, outputs, "Wait_headDown")[0] == "headDown"
    assert guessed(inputs, outputs, "ramWork")[0] == "ramOut"


@pytest.mark.parametrize(
    ("steps", "first"),
    [
        ("idle waitTurn Wait_headDown", "Task 3 has been in step 30 Wait_headDown"),
        ("idle feedFault Wait_headDown", "Task 2 has been in step 20 feedFault"),
        ("idle waitTurn", "Task 1 has been in step 10 idle"),
    ],
)
def test_of_tasks_that_are_found_standing_the_one_that_names_point_at_leads(steps, first):
    assert found_standing("headUp headDown", "headToDown*", steps).headline.startswith(first)


def test_an_alarm_step_names_the_end_though_the_valves_are_off():
    inputs = "barAdvanced barReturned resetButton"
    assert guessed(inputs, "barAdvance barReturn", "barHomeFault")[0] == "barReturned"


def test_the_end_that_a_step_asks_for_is_not_the_one_that_sticks():
    assert guessed("headUp* headDown*", "headToUp* headToDown", "Go_headUp") == ["headDown"]


def test_a_step_may_name_an_analog_value():
    assert guessed("", step="buildRamPressure", analog="ramPressure oilHeat") == ["ramPressure"]


@pytest.mark.parametrize("step", ["waitReset", "WaitNext_mark"])
def test_a_step_names_no_button_and_nothing_that_only_shares_its_station(step):
    assert guessed("resetButton markStopDown markStopUp*", "markStopToUp*", step) == []


def never_glimpsed(press):
    return without_tasks(press) | {"I4": 0, "I9": 0}


def test_beside_a_baseline_only_what_that_knows_nothing_of_is_guessed():
    watch = break_down("load", {"I4": 0}, cold=True, view=never_glimpsed)
    spare = Symbol("rearDoorClosed", "point", BOOK.parse_one("I9"))
    renamed = {"toolUp": "toolHome", "toolDown": "toolOut"}
    symbols = [each._replace(name=renamed.get(each.name, each.name)) for each in NAMES.symbols]
    watch.watcher.names = Names(BOOK, [*symbols, spare])
    diagnosis = watch.run(1)
    assert named(diagnosis) == []
    assert [guess.split()[0] for guess in diagnosis.guesses] == ["I4"]
