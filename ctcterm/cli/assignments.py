"""The arguments of `write`."""

from collections.abc import Sequence

from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.typed import RAW, is_unit, typed_value
from ctcterm.model.values import Wanted


def read_assignments(words: Sequence[str], names: Names) -> list[tuple[Address, Wanted]]:
    """A unit may be a word of its own, as a shell splits `R10=12.00 bar`."""
    wanted: list[tuple[Address, Wanted]] = []
    addresses: list[Address] = []
    left = list(words)
    while left:
        end = next((n for n, word in enumerate(left, 1) if "=" in word), len(left))
        assignment = names.rejoined(left[:end])[0]
        text, equals, value = assignment.partition("=")
        if not equals:
            raise _no_value(assignment, addresses, names)
        addresses, left = names.resolve(text, to_change=True), left[end:]
        if not value and left and not any("=" in word for word in left):
            raise UsageError(f"write {text.strip()}={left[0]}, with no space after the =")
        # The unit is taken first, or the A of `R10=5 A O1=1` might begin the next address.
        if length := _unit_length(left, addresses, names):
            value, left = " ".join((value, *left[:length])), left[length:]
        wanted += [
            (address, typed_value(address, names.book.area(address), names.display(address), value))
            for address in addresses
        ]
    return wanted


def _unit_length(words: Sequence[str], addresses: Sequence[Address], names: Names) -> int:
    """How many of the first words are the unit of all these addresses."""
    displays = {names.display(address) for address in addresses}
    if words and words[0] == RAW and all(display.converts for display in displays):
        return 1
    longest = max(len(display.suffix.split()) for display in displays)
    for length in range(min(longest, len(words)), 0, -1):
        if all(is_unit(" ".join(words[:length]), display) for display in displays):
            return length
    return 0


def _no_value(word: str, before: Sequence[Address], names: Names) -> UsageError:
    hint = ""
    if before and not names.book.looks_like(word):
        address = next((a for a in before if not is_unit(word, names.display(a))), before[0])
        display = names.display(address)
        has = f"takes {display.suffix!r}" if display.converts else "has no scale here"
        hint = f". If it is a unit: {address} {has}"
    return UsageError(f"{word!r} has no value. Write ADDRESS=VALUE, as in R10=1200{hint}")
