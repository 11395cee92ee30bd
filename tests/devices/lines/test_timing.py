from types import SimpleNamespace

import pytest

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.lines.timing import Doze

BYTE = 10 / 9600
BLOCK = BinaryQuery(c.READ_16, 1)
LENGTH = BLOCK.reply_size - 1


def bytes_slept(query, first_byte, baud=9600):
    doze = Doze(query, SimpleNamespace(baud=baud, byte_time=BYTE), 0.0)
    return doze.seconds((len(query.frame) + 1) * BYTE, bytes([first_byte])) / BYTE


def test_a_reply_that_tells_its_length_is_slept_through_up_to_its_last_byte():
    assert bytes_slept(BLOCK, LENGTH) == pytest.approx(BLOCK.reply_size - 2)


@pytest.mark.parametrize(
    ("first_byte", "baud"), [(3, 9600), (0, 9600), (LENGTH, None)], ids=["error", "noise", "server"]
)
def test_the_first_sleep_is_short_where_the_length_or_the_pace_is_a_guess(first_byte, baud):
    assert bytes_slept(BLOCK, first_byte, baud) == pytest.approx(16)
