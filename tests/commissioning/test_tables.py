from pathlib import Path

import pytest

from ctcterm.commissioning import tables
from ctcterm.commissioning.plans import carry_out
from ctcterm.model.errors import UsageError

PATH = Path("file.csv")


def import_table(machine, text, name=None, **choice):
    PATH.write_text(text, "utf-8")
    grid = tables.choose_grid(machine.engine, name)
    carry_out(
        machine.engine,
        tables.plan_table_import(machine.engine, grid, PATH, tables.TableChoice(**choice)),
    )


@pytest.mark.parametrize("path", [Path("a.csv"), Path("a.tab")])
@pytest.mark.parametrize(
    ("model", "name"),
    [("2800?columns=32", None), ("5300", "V36201"), ("deltamax", "IV"), ("deltamax", "FV")],
)
def test_importing_an_export_changes_nothing(rig, model, name, path):
    engine = rig(model).engine
    grid = tables.choose_grid(engine, name)
    assert all(tables.export_table(engine, grid, path))
    assert tables.plan_table_import(engine, grid, path, tables.TableChoice()).is_empty


def test_only_the_differences_are_written(rig):
    import_table(machine := rig("2800?rows=2&columns=3"), "101,7,103\n201,202,8\n")
    assert machine.log == [("D1,2", 7), ("D2,3", 8)]


def test_the_whole_file_is_checked_before_anything_is_written(rig):
    with pytest.raises(UsageError, match="line 2, column 2"):
        import_table(machine := rig("2800?rows=2&columns=2"), "1,2\n3,70000\n")
    assert machine.log == []


def test_a_file_of_another_size_needs_a_choice(rig):
    machine = rig("2800?rows=2&columns=2")
    with pytest.raises(UsageError, match=r"--resize .* or --partial"):
        import_table(machine, "5\n")
    import_table(machine, "5\n", partial=True)
    assert machine.device.table == [[5, 102], [201, 202]]
    import_table(machine, "1,2,3\n", resize=True)
    assert machine.device.table == [[1, 2, 3]]


def test_a_cell_of_an_array_keeps_its_type(rig):
    import_table(machine := rig("5300"), "7\n", "V36201", partial=True)
    assert repr(machine.value("V36201[0][0]")) == "7.0"


def test_columns_that_were_swapped_in_the_spreadsheet_go_by_their_names(rig):
    import_table(machine := rig("demo"), "dwellMs,slidePos\n1,2\n", partial=True)
    assert (machine.value("D1,1"), machine.value("D1,2")) == (2, 1)
    with pytest.raises(UsageError, match="dwellms is column 2"):
        import_table(machine, "dwellMs,stroke\n1,2\n", partial=True)


def test_only_cam_channels_that_differ_are_programmed(rig):
    machine = rig("m1450")
    tables.export_cams(machine.engine, PATH)
    PATH.write_text(PATH.read_text("utf-8") + "40,350,10\n", "utf-8")
    plan = tables.plan_cam_import(machine.engine, PATH)
    assert plan.lines(machine.engine.names) == ["cam40: none -> 350-10"]
    assert plan.seconds > 0
    carry_out(machine.engine, plan)
    assert str(machine.value("cam40")) == "350-10"


@pytest.mark.parametrize("text", ['"new"\n', '"new"\n5\n'])
def test_an_import_marks_the_strings_that_it_would_replace(rig, text):
    engine = rig("5300").engine
    PATH.write_text(text, "utf-8")
    choice = tables.TableChoice(resize=True, header=False)
    plan = tables.plan_table_import(engine, tables.choose_grid(engine, "V36103"), PATH, choice)
    assert plan.lines(engine.names)[0] == 'V36103[0][0]: "Recipe A" -> "new"  (may be a template)'


def test_a_file_too_wide_for_a_non_volatile_array_is_refused(rig):
    machine = rig("5300")
    machine.device.array(36701).put(1, 1, 0)
    with pytest.raises(UsageError, match="cannot gain columns"):
        import_table(machine, "1,2,3\n4,5,6\n", "V36701", resize=True)
    assert machine.log == []
