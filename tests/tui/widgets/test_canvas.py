from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from ctcterm.model.text import visible
from ctcterm.tui.widgets.canvas import changed_cells, fit

WIDTH = 9
spans = st.tuples(st.text("a1 ▆漢\x1b", max_size=4), st.sampled_from(["", "bold"]))


def cells(line):
    drawn = []
    for text, roles in line:
        text, room = visible(text), WIDTH - len(drawn)
        for char in fit(text.rstrip(), room) if cell_len(text) > room else text:
            drawn += [(char, roles, part) for part in range(cell_len(char))]
    return drawn + [(" ", "", 0)] * (WIDTH - len(drawn))


@given(st.lists(st.tuples(spans, spans, st.booleans()), max_size=5))
def test_no_cell_outside_what_is_repainted_has_changed(pairs):
    was = [old for old, _, _ in pairs]
    now = [new if changes else old for old, new, changes in pairs]
    region = changed_cells(was, now, 0, WIDTH)
    for x, (before, after) in enumerate(zip(cells(was), cells(now), strict=True)):
        assert before == after or region.x <= x < region.right
