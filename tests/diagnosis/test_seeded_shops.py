"""Whole machines, written without sight of the diagnosis, through the commands."""

import pytest

from benchmarks import verdicts
from benchmarks.shops.cases import write_shop


@pytest.mark.parametrize(
    ("seed", "right"),
    [
        pytest.param(2, 5, id="a clamp that closes as a pallet comes does not bring the pallet"),
        pytest.param(36, 1, id="a pressure that goes with its pump is no cause"),
        pytest.param(55, 1, id="a valve whose two coils are both off stays put"),
        pytest.param(121, 2, id="a pallet is not awaited on a conveyor that has been stopped"),
    ],
)
def test_no_wrong_cause_is_named(tmp_path, seed, right):
    stops = write_shop(tmp_path, seed)["stops"]
    verdicts.learn([tmp_path / "learn.ctcrec"], "shop")
    marks = [
        verdicts.mark_why(tmp_path / f"arrival-{stop['number']}.ctcrec", "shop", stop["causes"])
        for stop in stops
    ]
    assert "wrong" not in marks
    assert marks.count("right") >= right
