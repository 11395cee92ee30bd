import pytest

from ctcterm.diagnosis.findings import Comparison, Lane
from ctcterm.recording.comparison_art import comparison_rows, draw_comparison

CLAMP = Comparison(
    2.0,
    [
        Lane("O2 on", [(0, 0), (0.45, 1)], [(0, 0), (0.45, 1)]),
        Lane("I5 shut", [(0, 0), (0.95, 1)], [(0.35, 0)]),
    ],
)


def test_each_lane_is_drawn_good_and_now_over_one_axis():
    assert draw_comparison(CLAMP, 23, ascii_only=True) == [
        "O2 on   good __########",
        "        now  __########",
        "I5 shut good ____######",
        "        now  ?_________",
        "? not seen   0    2.0 s",
    ]


def test_a_short_pulse_shows_and_numbers_share_a_scale():
    pulse = Lane("I1", [(0, 0), (0.51, 1), (0.52, 0)], [(0, 0)])
    oil = Lane(
        "AI2", [(0, 0), (0.55, 60)], [(0, 0), (0.55, 20), (0.85, float("nan"))], is_bit=False
    )
    lines = draw_comparison(Comparison(1.0, [pulse, oil]), 21)
    assert [line[11:] for line in lines[:4]] == [
        "▁▁▁▁▁▇▁▁▁▁",
        "▁▁▁▁▁▁▁▁▁▁",
        "▁▁▁▁▁▇▇▇▇▇",
        "▁▁▁▁▁▃▃▃░░",
    ]


@pytest.mark.parametrize("width", [0, 10, 24, 80])
def test_any_label_fits_the_width_as_text(width):
    lane = Lane("I5 \x1b[2J夹紧 ü" + "x" * 90, [(0, 1)], [])
    lines = draw_comparison(Comparison(1.0, [lane]), width, ascii_only=True)
    assert [len(line) for line in lines] == ([width] * 3 if width > 10 else [])
    assert all(line.isascii() and line.isprintable() for line in lines)


def test_a_large_one_has_taller_traces_and_more_times():
    oil = Lane("AI2", [(0, 0), (0.95, 60)], [(0, 30)], is_bit=False)
    rows = comparison_rows(Comparison(2.0, [CLAMP.lanes[0], oil]), 41, large=True)
    assert rows == [
        ("good", "                 ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇"),
        ("good", "O2 on good ▁▁▁▁▁▁████████████████████████"),
        ("now", "                 ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇"),
        ("now", "      now  ▁▁▁▁▁▁████████████████████████"),
        ("", ""),
        ("good", "                         ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇"),
        ("good", "                         ████████████████"),
        ("good", "AI2   good ▁▁▁▁▁▁▁▁▁▁▁▁▁▁████████████████"),
        ("now", "                                         "),
        ("now", "           ▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄"),
        ("now", "      now  ██████████████████████████████"),
        ("", "           0         1.0 s          2.0 s"),
    ]


def test_the_legend_has_room_under_the_shortest_label():
    lane = Lane("I1", [(0, 0), (0.5, 1)], [(0, None), (0.5, 0)])
    assert draw_comparison(Comparison(1.0, [lane]), 40)[-1].startswith("░ not seen")
