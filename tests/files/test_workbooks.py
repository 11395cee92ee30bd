import datetime
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font

from ctcterm.devices.registry import family_named
from ctcterm.files import workbooks
from ctcterm.files.cams import load_cams
from ctcterm.files.symbols import read_symbols
from ctcterm.files.tables import load_table
from ctcterm.model.errors import UsageError
from tests.support import save_workbook

CAMS = [["Cam", "On", "Off"], [1, 10, 45]]


def table(path, **options):
    return [[cell.value for cell in row] for row in load_table(path, **options).cells]


def cams(path, sheet=None):
    return {n: str(pairs) for n, pairs in load_cams(path, range(1, 41), 359, sheet)[0].items()}


def strike(sheet, row):
    for cell in sheet[row]:
        cell.font = Font(strike=True)


def test_every_sheet_of_an_io_list_is_read_but_what_is_hidden_or_struck_out():
    def change(book):
        book["Old"].sheet_state = "hidden"
        book["Inputs"]["D3"].number_format = "0000"
        book["Inputs"]["XFD1048576"].font = Font(bold=True)
        strike(book["Inputs"], 4)

    path = save_workbook(
        "io.xlsx",
        change,
        Cover=[["Press 4"], ["Drawn by", "maintenance"]],
        Inputs=[["Press 4"], [None, "Input", "Tag", "Wire"], [None, 5, "LS5", 105], [None, 6, "x"]],
        Outputs=[["Name", "Address"], ["Pump", "O1"]],
        Old=[["Name", "Address"], ["Pump", "O9"]],
        Quickstep=[[1024, 10, 0, "parts, good"]],
    )
    reading = read_symbols(path, [family_named("ctc").book])
    assert [(s.subject, s.name, s.wire) for s in reading.symbols] == [
        ("I5", "LS5", "0105"),
        ("O1", "Pump", ""),
        ("R10", "parts, good", ""),
    ]
    assert reading.warnings == [
        "io.xlsx: hidden sheets are left out: Old",
        "io.xlsx, sheet Cover: no list of addresses, so left out",
        "io.xlsx, sheet Inputs, row 4: struck out, so left out",
    ]


def test_a_number_is_a_number_and_text_is_as_doubtful_as_in_a_csv():
    rows = [["a", "b", "c"], [1.234, 0.1 * 30, "12"], [1200, -5, "text"]]
    assert table(save_workbook("t.xlsx", Data=rows)) == [[1.234, 3, 12], [1200, -5, "text"]]
    with pytest.raises(UsageError, match=r"sheet Data, row 1, column B: '1\.200' is ambiguous"):
        table(save_workbook("t.xlsx", Data=[[1.5, "1.200"]]))


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("=B2+35", "a formula with no result"),
        ("#REF!", "the error #REF!"),
        (datetime.date(2026, 10, 4), "a date or a time"),
    ],
)
def test_a_cell_without_a_value_is_never_taken_for_an_empty_one_or_for_text(cell, reason):
    path = save_workbook("c.xlsx", Cams=[CAMS[0], [1, cell, cell]])
    for read in (cams, lambda path: table(path, variants=True)):
        with pytest.raises(UsageError, match=f"row 2, column B: the cell holds {reason}"):
            read(path)


def test_a_formula_gives_its_saved_result():
    path = save_workbook("c.xlsx", Cams=[CAMS[0], [1, 10, "=B2+35"]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():
            empty = b"<v />" if b"<v />" in old.read(name) else b"<v></v>"
            new.writestr(name, old.read(name).replace(empty, b"<v>45</v>"))
    assert cams(Path("saved.xlsx")) == {1: "10-45"}


def test_a_merged_channel_stands_for_its_rows():
    rows = [*CAMS, [None, 90, 100]]
    path = save_workbook("c.xlsx", lambda book: book["Cams"].merge_cells("A2:A3"), Cams=rows)
    assert cams(path) == {1: "10-45 90-100"}


def test_a_struck_out_row_is_neither_written_nor_dropped():
    path = save_workbook("c.xlsx", lambda book: strike(book["Cams"], 2), Cams=CAMS)
    for read in (cams, table):
        with pytest.raises(UsageError, match="row 2: it is struck out"):
            read(path)


def test_the_sheet_to_write_from_is_never_guessed():
    assert cams(save_workbook("c.xlsx", Cover=[["Line 2"]], A=CAMS)) == {1: "10-45"}
    path = save_workbook("c.xlsx", Cover=[["Line 2"]], A=CAMS, B=[CAMS[0], [1, 20, "oops"]])
    for read in (cams, table):
        with pytest.raises(UsageError, match=r"could be meant: A, B\. Choose one with --sheet"):
            read(path)
    assert cams(path, "a") == {1: "10-45"}
    with pytest.raises(UsageError, match=r"has no sheet C\. It has Cover, A, B"):
        cams(path, "C")


def test_what_is_too_large_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_CELLS", 100)
    monkeypatch.setattr(workbooks, "load_workbook", None)
    wide = save_workbook("a.xlsx", Data=[[1] * 101])
    merged = save_workbook("b.xlsx", lambda b: b["Data"].merged_cells.add("A1:XFD99999"), Data=[])
    for path in (wide, merged):
        with pytest.raises(UsageError, match="over 100 cells"):
            table(path)


def test_other_files_are_refused_with_the_cure():
    whole = save_workbook("a.xlsx", Data=[[1]]).read_bytes()
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("content.xml", "<x/>")
    for data in (whole[:900], Path("a.ods").read_bytes(), b"\xd0\xcf\x11\xe0 old"):
        Path("bad.xlsx").write_bytes(data)
        with pytest.raises(UsageError, match=r"Save it (again )?as \.xlsx or CSV"):
            table(Path("bad.xlsx"))


def test_a_csv_does_not_pay_for_importing_openpyxl():
    Path("a.csv").write_text("1,2\n", "utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "ctcterm", "table", "show", "a.csv"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "ctcterm.files.sheets" in imports and "openpyxl" not in imports


def test_numbers_in_the_second_row_of_a_merged_heading_are_no_data():
    def change(book):
        book["T"].merge_cells("A1:A2")
        book["T"].merge_cells("B1:C1")

    rows = [["Recipe", "Zone"], [None, 1, 2], ["A", 100, 20], ["B", 5, 6]]
    save_workbook("zones.xlsx", change, T=rows)
    assert table(Path("zones.xlsx"), variants=False) == [[100, 20], [5, 6]]
