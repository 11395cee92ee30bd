"""What the tabs say: all of their titles, as far as the width allows."""

from collections.abc import Iterator, Sequence

from ctcterm.tui.widgets.canvas import Line, width_of

_FEWEST_LETTERS = 3  # of a title; fewer tell nothing
_OPEN = "accent solid"


def tab_labels(tabs: Sequence[tuple[str, str]], chosen: str, width: int) -> list[Line]:
    """One for each key and title. `chosen` is the key of the open tab, whose title stays whole."""
    for labels in _from_wide_to_narrow(tabs, chosen):
        if sum(map(width_of, labels)) <= width:
            break
    return labels


def _from_wide_to_narrow(tabs: Sequence[tuple[str, str]], chosen: str) -> Iterator[list[Line]]:
    yield [[(f" {key} {title} ", _OPEN if key == chosen else "quiet")] for key, title in tabs]
    longest = max((len(title) for _, title in tabs), default=0)
    for letters in (*range(longest, _FEWEST_LETTERS - 1, -1), 0):
        yield _close_together(tabs, chosen, letters)


def _close_together(tabs: Sequence[tuple[str, str]], chosen: str, letters: int) -> list[Line]:
    """Neighbours share one space, so it is the keys' colour that parts them."""
    labels: list[Line] = []
    space = " "
    for key, title in tabs:
        if key == chosen:
            labels.append([(f" {key} {title} ", _OPEN)])
        else:
            labels.append([(space + key, "accent"), (f" {title[:letters]}".rstrip(), "quiet")])
        space = "" if key == chosen else " "
    return labels
