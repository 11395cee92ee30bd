import subprocess
import sys

import pytest

from ctcterm.service.keyboard import console_keys
from tests.support import windows_only


@pytest.mark.parametrize(
    ("console", "sent"),
    [
        (b"", b""),
        (b"dir\r", b"dir\r"),
        (b"\xe0H\xe0P\xe0M\xe0K", b"\x1b[A\x1b[B\x1b[C\x1b[D"),
        (b"\x00H", b"\x1b[A"),  # on the number pad
        (b"a\xe0Sb", b"a\x1b[3~b"),
        (b"a\x00;\xe0\x86\xe0sb", b"ab"),  # F1, F12 and Ctrl+Left
        (b"\xe0", b"\xe0"),  # a letter
    ],
)
def test_a_windows_consoles_keys_are_sent_as_a_terminal_sends_them(console, sent):
    waiting = list(console)
    assert console_keys(lambda: waiting, lambda: bytes([waiting.pop(0)])) == sent


PRESS_UP_AND_A = """
import ctypes, msvcrt, struct
from ctcterm.service.keyboard import raw_keys

KEY_EVENT, ENHANCED = 1, 0x100
keys = [(0x26, 0x48, 0, ENHANCED), (0x41, 0x1E, ord("a"), 0)]  # key, scan code, letter, state
events = b"".join(struct.pack("<HxxIHHHHI", KEY_EVENT, True, 1, *key) for key in keys)
with open("CONIN$", "r+b", buffering=0) as console, raw_keys() as pressed:
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(console.fileno()))
    ctypes.windll.kernel32.WriteConsoleInputW(handle, events, 2, ctypes.byref(ctypes.c_uint()))
    print(pressed().hex())
"""


@windows_only
def test_an_arrow_key_pressed_in_a_real_console():
    command, hidden = [sys.executable, "-c", PRESS_UP_AND_A], subprocess.CREATE_NO_WINDOW
    done = subprocess.run(command, capture_output=True, text=True, creationflags=hidden)
    assert bytes.fromhex(done.stdout) == b"\x1b[Aa", done.stderr
