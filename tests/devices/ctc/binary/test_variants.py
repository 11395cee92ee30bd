import pytest

import ctcterm
from ctcterm.files.journal import read_journal
from ctcterm.model.errors import Refused, UsageError
from ctcterm.model.values import Exactly, Single, Unsigned, identical
from tests.support import wait_for

READINGS = [
    "",
    "doubles=swapped",
    "variant_length=plus-3",
    "blocks=fail",
    "blocks=convert",
    "blocks=convert&doubles=swapped",
]


@pytest.mark.parametrize("reading", READINGS)
def test_a_mixed_array_reads_right_under_every_reading(rig, reading):
    r = rig(f"5300?{reading}")
    array = r.device.array(36300)
    for n in range(140):
        array.put(
            *divmod(n, 7),
            {9: 6.789, 30: "text", 31: Single(0.1), 32: 0, 77: Unsigned(2**32 - 1)}.get(
                n, n if n < 100 else n / 3
            ),
        )
    truth = {f"V36300[{row}][{column}]": value for (row, column), value in array.cells.items()}
    assert r.read(" ".join(truth)) == truth
    assert r.read("V36300[20][0]") == {"V36300[20][0]": "no such cell: the array is 20x7"}


def test_arrays_are_read_in_blocks(rig):
    r = rig("5300")
    cells = " ".join(f"V36201[{row}][{column}]" for row in range(12) for column in range(6))
    r.read(cells)
    assert [frame[2] for frame in r.sent_during(lambda: r.read(cells))] == [91, 93, 109, 109, 109]


def test_polled_scalars_are_listed_and_a_change_of_type_is_seen(rig):
    r = rig("5300")
    scans = []
    r.engine.subscribe(
        r.engine.names.resolve("V36101-36104"),
        1,
        on_scan=lambda scan: scans.append(list(scan.values.values())),
    )
    wait_for(lambda: any(frame.data[2:3] == b"\x71" for frame in r.engine.tap.frames()))
    r.engine.call(
        lambda _: (
            r.device.array(36101).put(0, 0, 2.5),
            r.device.array(36102).put(0, 0, "now text"),
        )
    )
    wait_for(lambda: scans[-1] == [2.5, "now text", "Recipe A", 1.5])
    assert {tuple(scan[:2]) for scan in scans} <= {
        (42, 3.14159),
        (2.5, 3.14159),
        (42, "now text"),
        (2.5, "now text"),
    }


@pytest.mark.parametrize("reading", ["", "doubles=swapped"])
@pytest.mark.parametrize(
    ("assignment", "stored"),
    [
        ("V36101=7", 7),
        ("V36102=7", 7.0),
        ("V36103=007;\r+", "007;\r+"),
        ("V36104=0.1", Single(0.1)),
        ("V36102=int:7", 7),
        ("V36102=string:a:b", "a:b"),
    ],
)
def test_a_write_keeps_the_cells_type_unless_told(rig, reading, assignment, stored):
    r = rig(f"5300?{reading}")
    assert r.write(assignment)[0].ok
    assert identical(r.log[0][1], stored)


@pytest.mark.parametrize(
    "assignment", ["V36101=1.5", "V36102=abc", "V36103=" + "x" * 224, "V36103=€", "V36104=1e39"]
)
def test_what_does_not_fit_the_type_is_refused(rig, assignment):
    with pytest.raises(UsageError):
        rig("5300").prepare(assignment)


def test_a_write_outside_the_array_asks_first(rig):
    r = rig("5300")
    with pytest.raises(UsageError, match="grows the array"):
        r.engine.gate.commit(r.prepare("V36201[12][0]=1"))
    assert r.log == []
    assert r.write("V36201[12][0]=1")[0].ok


def test_a_row_is_written_as_a_block(rig):
    r = rig("5300")
    sent = r.sent_during(lambda: r.write(*(f"V36201[3][{n}]=8.25" for n in range(1, 5))))
    assert [frame[2] for frame in sent if frame[2] in (95, 111)] == [111]
    assert r.log == [(f"V36201[3][{n}]", 8.25) for n in range(1, 5)]


@pytest.mark.parametrize("scheme", ["udp", "tcp"])
def test_ethernet_sizes(serve, scheme):
    target, bench = serve("5300", scheme)
    for n in range(700):
        bench.controllers[0].array(36400).put(n, 0, 3 * n)
    with ctcterm.connect(target) as device:
        assert list(device.read(*(f"V36400[{n}]" for n in range(700))).values()) == list(
            range(0, 2100, 3)
        )
        assert device._engine.tap.exchanges < 12


def test_a_5200_has_none(rig):
    assert "only a 5300" in rig("5200").read("V36101")["V36101"]


def polled(r, text):
    scans = []
    r.engine.subscribe(
        r.engine.names.resolve(text),
        1,
        on_scan=lambda scan: scans.append(list(scan.values.values())),
    )
    wait_for(lambda: len(scans) > 2)
    return scans


def test_a_polled_float_that_becomes_a_double_is_never_shown_rounded(rig):
    r = rig("5300")
    scans = polled(r, "V36101-36104")
    r.engine.call(lambda _: r.device.array(36104).put(0, 0, 16777217.25))
    wait_for(lambda: scans[-1][3] != 1.5)
    assert {scan[3] for scan in list(scans)} == {1.5, 16777217.25}


def test_a_change_of_type_that_keeps_the_number_is_seen_in_time(rig):
    r = rig("5300")
    scans = polled(r, "V36101-36102")
    r.engine.call(lambda _: r.device.array(36102).put(0, 0, 3))
    wait_for(lambda: repr(scans[-1][1]) == "3")


def test_a_double_written_in_the_wrong_word_order_is_not_reported_as_done(rig):
    r = rig("5300?doubles=swapped")
    assert [r.write("V36101=double:2.5")[0].outcome for _ in range(2)] == ["differs", "done"]
    assert r.log[-1] == ("V36101[0][0]", 2.5)


@pytest.mark.parametrize("unsupported", ["error", "silence"])
def test_without_block_reads_an_array_is_read_cell_by_cell(rig, unsupported):
    r = rig(f"5300?unsupported={unsupported}")
    r.device.model = r.device.model._replace(lacks=(109,))
    cells = [f"V36201[{row}][{column}]" for row in range(12) for column in range(6)]
    assert len(r.sent_during(lambda: r.read(" ".join(cells)))) < 100
    assert r.read(" ".join(cells))["V36201[11][5]"] == 115.5


def test_a_refused_block_write_is_made_cell_by_cell(rig):
    r = rig("5300")
    r.device.model = r.device.model._replace(lacks=(111,))
    assert all(result.ok for result in r.write("V36201[3][1]=1", "V36201[3][2]=2"))
    assert r.log == [("V36201[3][1]", 1), ("V36201[3][2]", 2)]


@pytest.mark.parametrize(
    ("number", "assignments"),
    [
        (36102, ["V36102=7"]),
        (36201, ["V36201[0][0]=1"]),
        (36201, ["V36201[3][1]=1", "V36201[3][2]=2"]),
        (36201, ["V36201[12][0]=1"]),
    ],
)
def test_a_write_keeps_the_precision(rig, number, assignments):
    r = rig("5300")
    for precision in (2, 9):
        r.device.array(number).precision = precision
        assert all(result.ok for result in r.write(*assignments))
        assert r.device.array(number).precision == precision


def test_a_non_volatile_array_gains_rows_but_no_columns(rig):
    r = rig("5300")
    assert r.write("V36701[1][2]=1")[0].ok
    assert r.write("V36701[4][2]=1")[0].ok
    with pytest.raises(Refused, match="cannot gain columns; it is 5x3"):
        r.prepare("V36701[0][3]=1")
    assert r.write("V36201[0][6]=1")[0].ok


@pytest.mark.parametrize("number", [36101, 36201])
@pytest.mark.parametrize("held", [45.6745, 50.5, Single(1.5), Unsigned(2**32 - 1), "Recipe A", 7])
def test_a_write_by_register_number_is_undone_in_the_cells_own_type(cli, serve, number, held):
    target, bench = serve("5300")
    array = bench.controllers[0].array(number)
    array.put(0, 0, held)
    array.precision = 4
    assert cli("write", target, f"R{number}=50").code == 0
    assert identical(array.cells[0, 0], 50)
    assert identical(read_journal()[-1].old, held)
    assert cli("undo", target, "--yes").code == 0
    assert identical(array.cells[0, 0], held)
    assert array.precision == 4


def test_a_write_by_register_number_goes_to_the_selected_cell(rig):
    r = rig("5300")
    array = r.device.array(36201)
    array.selected = (3, 2)
    (result,) = r.write("R36201=50")
    assert (result.outcome, result.change.old) == ("done", 32)
    assert (array.cells[0, 0], array.cells[3, 2]) == (0.5, 50)


def test_ascii_warns_of_a_variant_and_never_puts_back_part_of_one(rig):
    r = rig("5300", protocol="ascii")
    (change,) = r.prepare("R36102=50")
    assert "variant" in change.caution
    assert "undo cannot" in r.engine.call(lambda driver: driver.caution(change.address))
    with pytest.raises(Refused, match="only the binary protocol"):
        r.engine.gate.prepare([(change.address, Exactly(3.14159))])
