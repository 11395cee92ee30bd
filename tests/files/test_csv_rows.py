import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.csv_rows import csv_line, plain_cell, safe_cell, whole_number


@pytest.mark.parametrize("text", ["=cmd|'/c calc'!A1", "+1+1", "-1+1", "@SUM(A1)", " =1"])
def test_a_formula_is_exported_as_text(text):
    assert safe_cell(text) == "'" + text


def test_a_negative_number_stays_a_number_and_a_newline_stays_in_its_cell():
    assert csv_line([-5, "a\nb"]).count("\n") == 1
    assert csv_line([-5, "x"]) == "-5,x\n"


@given(st.text(" '=+-@ab1"))
def test_guarding_a_cell_can_be_undone(text):
    assert plain_cell(safe_cell(text)) == text


@pytest.mark.parametrize(
    ("text", "number"), [("12", 12), ("12.0", 12), ("12,00", 12), ("-3", -3), ("0x10", 16)]
)
def test_whole_numbers(text, number):
    assert whole_number(text) == number


@pytest.mark.parametrize("text", ["1.000", "1,000", "1 000", "12.5", "1e3", "", "١٢"])
def test_what_might_be_another_number_is_refused(text):
    with pytest.raises(ValueError):
        whole_number(text)
