import pytest

from ctcterm.model.display import Display
from ctcterm.model.errors import Cancelled, LinkError, UsageError
from ctcterm.model.values import Single
from ctcterm.service.finder import traces
from ctcterm.service.finder.scope import list_variants, type_name
from ctcterm.service.finder.search import Search
from ctcterm.service.finder.traces import Question, Trace
from tests.support import wait_for

CHANGED = Question("changed", traces.moved)


def play(search, question, *acts):
    looks = search.begin_round()
    looks.take()
    for act in acts:
        act()
        looks.take()
    return [str(each.address) for each in search.end_round(looks, question).candidates]


def trace_of(*values):
    trace = Trace()
    for value in values:
        if value is None:
            trace.failure = "no answer"
        else:
            trace.add(value)
    return trace


@pytest.mark.parametrize(
    ("values", "moved", "still", "rose", "fell"),
    [
        ((1, 1, 1), False, True, False, False),
        ((1, 2, 2), True, False, True, False),
        ((3, 2.5, 1), True, False, False, True),
        ((0, 1, 0), True, False, False, False),
        (("a", "b"), True, False, False, False),
        ((float("nan"), float("nan")), False, True, False, False),
        ((1, None, 1), None, None, None, None),
        ((1, None, 2), True, False, None, False),
        ((None, None), None, None, None, None),
    ],
)
def test_a_missed_look_leaves_open_what_it_could_have_turned(values, moved, still, rose, fell):
    questions = (traces.moved, traces.stood_still, traces.only_rose, traces.only_fell)
    assert [ask(trace_of(*values)) for ask in questions] == [moved, still, rose, fell]


@pytest.mark.parametrize(
    ("typed", "matching", "others"),
    [
        ("1194", [1194, 1194.3, "1194"], [1195, 1194.6, "x1194"]),
        ("3.14", [3.14159, Single(3.14)], [3, 3.15]),
        ("0xFFFFFFFF", [-1], [1]),
        ("-5..5", [-5, 0.5, 5], [6, "3"]),
        ('"recipe"', ["Recipe A"], [0, "A"]),
    ],
)
def test_equals(typed, matching, others):
    answer = traces.equals(typed).answer
    assert [value for value in matching + others if answer(trace_of(value))] == matching
    assert answer(trace_of(None)) is None


@pytest.mark.parametrize("typed", ["", "11,94", "9..1", "1..", "nan", "0e" + "9" * 30, "9" * 300])
def test_what_is_no_value_is_refused(typed):
    with pytest.raises(UsageError):
        traces.equals(typed)


@pytest.mark.parametrize("protocol", ["binary", "ascii"])
def test_rounds_narrow_down_and_go_back_by_reads_alone(rig, protocol):
    machine = rig("2700", protocol=protocol)
    registers = machine.device.registers
    registers.update({600: 1194, 700: 1194})
    search = Search(machine.engine)
    assert play(search, traces.equals("1194")) == ["R600", "R700"]
    assert play(search, CHANGED, lambda: registers.update({700: 1, 5: 9})) == ["R700"]
    assert play(search, CHANGED, lambda: None) == []
    with pytest.raises(UsageError, match="nothing is left"):
        search.begin_round()
    search.go_back()
    assert [str(each.address) for each in search.candidates] == ["R700"]
    assert machine.log == []


def test_a_5300_is_searched_down_to_the_cells_of_its_arrays(rig):
    machine = rig("5300?baud=0")
    machine.device.array(36201).put(0, 0, 119477)
    machine.device.array(36201).put(3, 2, 119477.0)
    machine.device.array(36500).put(0, 0, 119477)
    machine.device.registers[35000] = 119477
    machine.device.refused_variants.add(36300)
    search = Search(machine.engine)
    found = play(search, traces.equals("119477"))
    assert found == ["R35000", "V36201[0][0]", "V36201[3][2]", "V36500"]
    assert search.scope.gaps[0].startswith("V36300 (size unread")
    assert not machine.engine.family.read_cautions(search.scope.addresses)


def test_what_could_not_be_read_is_kept_last_and_stays_marked(rig):
    machine = rig("5300?baud=0")
    for number in (36400, 36500):
        machine.device.array(number).put(0, 0, 119477)
    search = Search(machine.engine)
    play(search, traces.equals("119477"))
    machine.device.refused_variants.add(36400)
    assert play(search, traces.equals("119477")) == ["V36500", "V36400"]
    machine.device.refused_variants.clear()
    play(search, traces.equals("119477"))
    assert search.candidates[1].doubt.startswith("unread in round 2")
    assert [str(each.address) for each in search.drop_doubtful().candidates] == ["V36500"]


def test_a_deltamax_is_searched_in_its_variables(rig):
    machine = rig("deltamax")
    machine.write("IV40=119477", "FV16=119477.25")
    assert play(Search(machine.engine), traces.equals("119477")) == ["IV40", "FV16"]


def test_a_slow_line_still_gets_three_looks_and_can_be_cancelled(rig):
    search = Search(rig("2800?baud=9600").engine)
    looks, told = search.begin_round(), []
    looks.take_for(0.001, lambda done, total: told.append(done / total))
    assert looks.count == 3
    assert told == sorted(told)
    assert told[-1] > 0.6

    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        search.begin_round().take_for(5, cancel)
    assert search.rounds == []


def test_a_round_does_not_span_a_lost_link(rig):
    machine = rig("2800?baud=0")
    looks = Search(machine.engine).begin_round()
    looks.take()
    machine.engine.lend_link()
    machine.engine.take_link_back()
    wait_for(lambda: machine.engine.state.phase == "up")
    with pytest.raises(LinkError, match="does not count"):
        looks.take()


def test_variants_are_listed_with_type_and_size(rig):
    used = [v for v in list_variants(rig("5300?baud=0").engine) if not v.is_blank]
    assert [(v.address.number, type_name(v.first), str(v.size)) for v in used] == [
        (36101, "int", "1x1"),
        (36102, "double", "1x1"),
        (36103, "string", "1x1"),
        (36104, "float", "1x1"),
        (36201, "double", "12x6"),
    ]


@pytest.mark.parametrize("typed", ["11.94 bar", "11.9..12 bar", "11.90bar..12.00bar"])
def test_a_value_with_a_known_unit_is_sought_in_counts(typed):
    answer = traces.equals(typed, [Display("hex"), Display("scaled", 0.01, unit="bar")]).answer
    assert [answer(traces.Trace(last=raw)) for raw in (12, 1194, 1201)] == [False, True, False]
