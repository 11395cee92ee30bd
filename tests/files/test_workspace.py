import contextlib
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.workspace import load_workspace, save_workspace
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from tests.support import SAMPLES

SAMPLE = SAMPLES / "workspace-v1.toml"
TEXT = SAMPLE.read_text("utf-8")
PATH = Path("press4.toml")


def test_version_1_opens_whole():
    workspace = load_workspace(SAMPLE)
    assert workspace.options.given() == {
        "target": "sim://2800",
        "baud": 19200,
        "protocol": "binary",
    }
    assert (workspace.symbols, workspace.interval) == (SAMPLES / "press4.sym", 0.25)
    assert workspace.triggers == ["fault", "oilPressure > 3500"]
    assert workspace.watch == {"main": ["partsGood", "R20-22"], "hydraulics": ["oilPressure"]}
    assert workspace.show == {
        "oilPressure": Display("scaled", scale=0.01, unit="bar", low=10, high=60),
        "R20": Display("hex"),
    }


def test_saving_changes_only_what_differs():
    shutil.copy(SAMPLE, PATH)
    workspace = load_workspace(PATH)
    workspace.watch["hydraulics"].append("AI3")
    save_workspace(PATH, workspace)
    assert PATH.read_text("utf-8") == TEXT.replace('["oilPressure"]', '["oilPressure", "AI3"]')


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("baud = 19200", "baud = "),
        ("baud = 19200", 'baud = "fast"'),
        ("baud = 19200", "buad = 1"),
        ("interval = 0.25", "interval = -1"),
        ('"hex"', '"roman"'),
    ],
)
def test_a_damaged_file_is_reported_with_its_line_and_never_overwritten(old, new):
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    PATH.write_text(damaged := TEXT.replace(old, new), "utf-8")
    with pytest.raises(UsageError, match=f"line {line}:"):
        save_workspace(PATH, load_workspace(SAMPLE))
    assert PATH.read_text("utf-8") == damaged


@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 12),
    st.sampled_from(["", "1", '"', "[]", "{}", "true", "\n", "nan", "."]),
)
def test_any_edit_opens_or_is_refused(at, length, text):
    PATH.write_text(TEXT[:at] + text + TEXT[at + length :], "utf-8")
    with contextlib.suppress(UsageError):
        assert load_workspace(PATH).options.target


@pytest.mark.parametrize("view", ["unsigned", "float"])
def test_a_view_of_a_register_is_kept(view):
    workspace = load_workspace(SAMPLE)
    workspace.show["R20"] = Display(view)
    save_workspace(PATH, workspace)
    assert load_workspace(PATH).show["R20"] == Display(view)
