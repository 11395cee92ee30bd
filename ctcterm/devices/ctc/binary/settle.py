"""Settling the protocol's open points, by reads alone, against commands that are not in doubt."""

import struct
from collections.abc import Iterable

from ctcterm.devices.ctc.addresses import FLAG_WORD, LAST_GENERAL, MIRRORS
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.model.errors import Refused


def block_offset(abilities: Abilities, near: Iterable[int]) -> int | None:
    """What command 77's argument is short of its first register: 0 or 1, or None if unproven."""

    def block(argument: int) -> tuple[int, ...]:
        return struct.unpack("<16i", abilities.ask(c.READ_16, argument)["words"])

    for argument in dict.fromkeys(min(first, LAST_GENERAL - 16) for first in (*near, 1)):
        try:
            words = block(argument)
            edges = [k for k in range(15) if words[k] != words[k + 1]]
            for k in edges[::-1][:3]:  # the low registers are counters, and likelier to move
                votes = {abilities.register(argument + k + 1) for _ in range(2)}
                if len(votes) == 1 and block(argument)[k : k + 2] == words[k : k + 2]:
                    offset = {words[k + 1]: 0, words[k]: 1}.get(votes.pop())
                    if offset is None:
                        continue
                    # Its neighbour must agree too, or a value that flickers could mislead.
                    if abilities.register(argument + k + 2 * offset) == words[k + offset]:
                        return offset
        except Refused:
            continue
    return None


def table_bases(abilities: Abilities, rows: int, columns: int) -> tuple[int, int] | None:
    """The wire's first row and first column. Exactly one of the four corners can exist."""
    accepted = []
    for row_base, column_base in ((1, 1), (0, 0), (1, 0), (0, 1)):
        try:
            with abilities.line.tap.probe():
                abilities.ask(c.READ_CELL, rows * row_base, columns * column_base)
            accepted.append((row_base, column_base))
        except Refused:
            continue
    return accepted[0] if len(accepted) == 1 else None


def flag_word_holds(abilities: Abilities, *, by_mirror: bool) -> bool | None:
    """Whether register 13005 holds flags 1 to 32, lowest bit first; None if they cannot show it."""
    if abilities.counts["flags"] < 32 or not abilities.has_register(FLAG_WORD):
        return False
    word = abilities.register(FLAG_WORD)
    bits = [word >> flag & 1 for flag in range(32)]
    if bits == bits[::-1]:
        return None
    if by_mirror:
        for first in (0, 16):  # in halves, as one list of all may be too long
            mirrors = [MIRRORS["F"][0] + flag + 1 for flag in range(first, first + 16)]
            word, *flags = abilities.ask(c.READ_LIST, 17, items=[FLAG_WORD, *mirrors])["items"]
            if flags != [word >> flag & 1 for flag in range(first, first + 16)]:
                return None
            bits[first : first + 16] = flags
        return bits != bits[::-1] or None
    flags = [abilities.ask(c.READ_FLAG, flag)["state"] & 1 for flag in range(32)]
    if abilities.register(FLAG_WORD) != word:
        return None
    return bits == flags
