import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.tables import load_table, save_table
from ctcterm.model.errors import UsageError


def load(text, variants=False):
    Path("table.csv").write_text(text, "utf-8")
    return values(Path("table.csv"), variants)


def values(path, variants):
    return [[cell.value for cell in row] for row in load_table(path, variants=variants).cells]


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3\n40,50,60\n",
        "1;2;3\n40;50;60",
        "1\t2\t3\t\t\n\n40\t50\t60\t\t\n\t\t\t\t\n",
        "1, 2, 3\n40, 50, 60\n",
        "1.0,2.0,3.0\n40.0,50.0,60.0\n",
        "1,0;2,0;3,0\n40,0;50,0;60,0\n",
        '"1","2","3"\n"40","50","60"\n',
        "sep=;\n1;2;3\n40;50;60\n",
        "Recipes of press 4\n\nspeed,force,dwell\n1,2,3\n40,50,60\n",
        "row,a,b,c\n1,1,2,3\n2,40,50,60\n",
        "Revision,3\nDate,2026-01-05\nspeed,force,dwell\n1,2,3\n40,50,60\nChecked in May\n",
        "Recipe,speed,force,dwell,Comment\nSmall,1,2,3\n# new\nLarge,40,50,60,try it\n",
        "column 3,column 1,column 2\n3,1,2\n60,40,50\n",
        "Col 0,Col 1,Col 2\n1,2,3\n40,50,60\n",
        ",,,\n,1,2,3\n,40,50,60\n",
        "data_table[2][3] =\n{\n1       2       3\n40\t50\t60\n}\n",
        "data_table[2][3] = { 1 2 3 40 50 60 }",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    assert load(text) == [[1, 2, 3], [40, 50, 60]]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1,2\n3,x\n", "line 2, column 2: 'x' is not a whole number"),
        ("1,2\n\n3\n", "line 3, column 2: the cell is empty"),
        ("1,,3\n4,5,6\n", "line 1, column 2: the cell is empty"),
        ("1;2\n3;1.200\n", "line 2, column 2: '1.200' is ambiguous"),
        ("1,2.5\n", "line 1, column 2"),
        ("1,x\n3,4\n", "line 1, column 2"),
        ('1,2\n"3,4\n5,6\n', "line 2: a quote is never closed"),
        ("t[2][2] =\n{\n1 2\n3", "cut short"),
        ("\n\n", "no rows"),
        ("a,b\n#DIV/0!,2\n3,4\n", "line 2, column 1: '#DIV/0!'"),
        ("1\n#REF!\n3\n", "line 2, column 1: '#REF!'"),
        ("1,2\n# 3,4\n5,6\n", "line 2, column 1"),
        ("Row,a\n1,5\n3,6\n", "line 3, column 1: row 2 belongs here"),
        ("a,b\n1,2\nspare\n3,4\n", "line 3, column 1"),
        ("a,Enabled,c\n1,yes,3\n", "line 2, column 2"),
        ("speed,force\n", "no rows"),
        ('t =\n{\n"1 2 ""a"""\n}', "line 3: doubled quotes"),
    ],
)
def test_a_bad_cell_is_named(text, reason):
    with pytest.raises(UsageError, match=reason):
        load(text)


@pytest.mark.parametrize("variants", [None, True, False])
@pytest.mark.parametrize("text", ["1.200;35\n980;25", "1.234\t35", "1.200\n980", "1,200;35"])
def test_a_mark_that_may_part_thousands_is_refused(text, variants):
    with pytest.raises(UsageError, match=r"line 1, column 1: '1.2\d\d' is ambiguous"):
        load(text, variants)


@pytest.mark.parametrize("text", ["1.200;0.5", "1,200;0,5", "1.2000;0.50"])
def test_another_cell_can_show_which_mark_is_decimal(text):
    assert load(text, variants=True) == [[1.2, 0.5]]


def test_columns_go_by_the_controllers_names_and_those_not_given_are_left_alone():
    Path("table.csv").write_text("Dwell,Speed\n3,1\n", "utf-8")
    file = load_table(Path("table.csv"), column_names=["speed", "force", "dwell"])
    assert [cell.value for cell in file.cells[0]] == [1, None, 3]
    assert 'took "Dwell" for column 3, "Speed" for column 1' in file.warnings[-1]
    assert "line 2, column 1" in str(file.fail(0, 2, "too long"))


@pytest.mark.parametrize(
    ("start", "each"), [("", "1,"), ("", "1\n"), ("t = {\n", "1 ")], ids=["wide", "tall", "tab"]
)
def test_more_cells_than_a_controller_holds_are_refused(start, each):
    with pytest.raises(UsageError, match="over 500,000 cells"):
        load(start + each * 500_001)


@pytest.mark.parametrize(("gaps", "rows"), [(20_000, 0), (10_000, 1000)])
def test_a_few_cells_that_lie_far_apart_are_refused_too(gaps, rows):
    with pytest.raises(UsageError, match="spreads over"):
        load("1" + "," * gaps + "1\n" + "1,2\n" * rows)


def test_a_tab_file_holds_floats_strings_and_unknown_cells():
    text = 'data_table[1][4] =\n{\n84 6.789 "lot %%d of 2" ?\n}\n'
    assert load(text, variants=True) == [[84, 6.789, "lot %d of 2", None]]


@pytest.mark.parametrize("name", ["a.csv", "a.tab"])
@given(
    st.integers(1, 6).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(0, 65535), min_size=n, max_size=n), min_size=1, max_size=6
        )
    )
)
def test_what_is_saved_is_loaded(name, rows):
    save_table(Path(name), rows)
    assert values(Path(name), False) == rows


@pytest.mark.parametrize("name", ["a.csv", "a.tab"])
def test_variants_keep_their_types(name):
    rows = [[1, -2.5, "=A1, or; so"], [3, 1e-9, "100%"]]
    save_table(Path(name), rows)
    assert values(Path(name), True) == rows


@given(st.text('0123,;.\t\n"{}[]= ?x-', max_size=40), st.sampled_from([None, True, False]))
def test_any_text_is_a_rectangle_or_refused(text, variants):
    with contextlib.suppress(UsageError):
        assert len({len(row) for row in load(text, variants)}) == 1


@pytest.mark.parametrize(
    "text",
    [
        "Dwell,Feed speed\nms,rpm\n20,100\n30,200",
        "Dwell (ms),Feed speed [rpm]\n20,100\n30,200",
        "Recipe,Dwell,feed_speed\n,ms,rpm\nA,20,100\nB,30,200\nTotal,50,300\nAverage,25,150",
        "Rezept;a;b\nA;100;20\nB;200;30\nSumme;300;50",
        "Product,Lid,Small\nNo.,a,b\n1,100,20\n2,200,30",
    ],
)
def test_units_hide_no_name_and_totals_are_no_row(text):
    Path("table.csv").write_text(text, "utf-8")
    found = load_table(Path("table.csv"), variants=False, column_names=["feed_speed", "dwell"])
    assert [[cell.value for cell in row] for row in found.cells] == [[100, 20], [200, 30]]


@pytest.mark.parametrize("label", ["Min", "Upper limit", "Subtotal"])
def test_limits_and_totals_among_the_rows_are_refused(label):
    with pytest.raises(UsageError, match=r"line 2.*may not be a row"):
        load(f"Recipe,a,b\n{label},0,0\nA,100,20")


@pytest.mark.parametrize("first", ["100 rpm,20 ms", "n/a,n/a", "-,-", "Spare,"])
def test_a_first_row_with_no_bare_number_is_no_heading(first):
    with pytest.raises(UsageError, match="may be the table's first row"):
        load(f"Speed,Dwell\n{first}\n200,30")


def test_rows_that_move_up_past_an_empty_one_are_reported():
    Path("table.csv").write_text("1,2\n,\n3,4", "utf-8")
    assert "line 3: moved up" in " ".join(load_table(Path("table.csv")).warnings)
