import re
from pathlib import Path

import pytest

from tests.support import SAMPLES, save_workbook


def test_export_show_edit_and_import(cli, serve):
    target, bench = serve("2800", rows=2, columns=2)
    assert cli("table", "export", target, "a.tab").code == 0
    assert cli("table", "show", "a.tab", "--json").json == [[101, 102], [201, 202]]
    Path("a.csv").write_text("101;102\r\n201;5,0\r\n", "utf-16")
    assert cli("table", "import", target, "a.csv").code == 2
    assert cli("table", "import", target, "a.csv", "--yes").code == 0
    assert list(bench.controllers[0].log) == [("D2,2", 5)]


def test_a_cam_import_warns_of_a_turning_machine_and_saves_the_old_program(cli, serve):
    target, _ = serve("m1450", demo=1, cam_seconds=0)
    assert cli("cam", "export", target, "old.csv").code == 0
    Path("new.csv").write_text("channel,on,off\n7,10,20\n", "utf-8")
    outcome = cli("cam", "import", target, "new.csv", "--yes")
    assert outcome.code == 0
    assert "turning" in outcome.err
    assert (
        Path(re.search(r"saved in (.*)", outcome.out)[1]).read_bytes()
        == Path("old.csv").read_bytes()
    )
    assert cli("read", target, "cam7", "--device", "m1450", "--json").json["values"] == {
        "cam7": "10-20"
    }


def test_symbols_as_json(cli):
    listed = cli("symbols", SAMPLES / "press4.sym", "--json").json
    assert listed[0] == {"name": "clampOn", "kind": "output", "address": "O14"}
    assert listed[-1] == {"name": "WaitClamp", "kind": "step", "address": None, "number": 10}


def test_an_export_loses_no_file(cli, home):
    for name, code in (("good.json", 2), ("a.csv", 0)):
        Path(name).write_bytes(b"precious")
        assert cli("table", "export", "sim://2800?baud=0", name).code == code
    assert (
        Path("good.json").read_bytes()
        == next((home / "backups").iterdir()).read_bytes()
        == b"precious"
    )


def test_a_table_that_cannot_be_read_or_has_no_cells_is_not_saved(cli, serve):
    target, _ = serve("5200", ascii="registers")
    outcome = cli("table", "export", target, "a.csv", "--protocol", "ascii")
    assert (outcome.code, "use the binary protocol" in outcome.err) == (1, True)
    assert cli("read", target, "D.size", "--protocol", "ascii").code == 1
    target, bench = serve("2800")
    bench.controllers[0].table = []
    outcome = cli("table", "export", target, "a.csv", "--protocol", "ascii")
    assert (outcome.code, "has no cells" in outcome.err) == (1, True)
    assert not Path("a.csv").exists()


def test_a_workbook_with_an_empty_row_is_written_only_if_its_rows_are_numbered(cli, serve):
    target, bench = serve("2800", rows=3, columns=2)
    save_workbook("a.xlsx", Table=[["A", "B"], [5, 6], [], [7, 8]])
    refused = cli("table", "import", target, "a.xlsx", "--partial", "--yes")
    assert (refused.code, list(bench.controllers[0].log)) == (2, [])
    assert "row 4: an empty row" in refused.err and "add a Row column" in refused.err
    assert cli("table", "show", "a.xlsx", "--json").json == [[5, 6], [7, 8]]
    save_workbook(
        "b.xlsx", Table=[["Row", "A", "B"], [1, 5, 6], [], [2, 7, 8], [], ["Total", 12, 14]]
    )
    assert cli("table", "import", target, "b.xlsx", "--partial", "--yes").code == 0
    assert bench.controllers[0].table[:2] == [[5, 6], [7, 8]]


@pytest.mark.parametrize("heading", ["", "A,B\n", "No,B\n"])
def test_an_empty_line_of_a_csv_is_told_of_before_the_question(cli, serve, heading):
    target, bench = serve("2800", rows=3, columns=2)
    Path("a.csv").write_text(f"{heading}5,6\n,\n7,8\n", "utf-8")
    unconfirmed = cli("table", "import", target, "a.csv", "--partial")
    assert "moved up past an empty row" in unconfirmed.err and not bench.controllers[0].log
    assert cli("table", "import", target, "a.csv", "--partial", "--yes").code == 0
    assert bench.controllers[0].table[:2] == [[5, 6], [7, 8]]
