"""Where Wine 8 differs from Windows, this makes up for it, in every Python that the tests start."""

import _winapi
import ctypes
import msvcrt
import os
import subprocess
import sys

_ACCESS_DENIED, _TIMEOUT = 5, 1460
_kernel = ctypes.windll.kernel32


def do_without_wmi():
    """It aborts the process; `platform` has another way."""
    sys.modules["_wmi"] = None


def do_without_copyfile2():
    """So does this; `shutil` has another way."""
    del _winapi.CopyFile2


def start_processes_on_pipes():
    """Python does not start on Wine's null device, nor on a plain file."""
    start = subprocess.Popen.__init__

    def start_on_pipes(self, *arguments, **settings):
        empty, other_end = os.pipe()
        os.close(other_end)
        if settings.get("stdin") in (None, subprocess.DEVNULL):
            settings["stdin"] = empty
        for stream in ("stdout", "stderr"):
            if settings.get(stream) in (None, subprocess.DEVNULL):
                settings[stream] = subprocess.PIPE
        try:
            start(self, *arguments, **settings)
        finally:
            os.close(empty)

    subprocess.Popen.__init__ = start_on_pipes


def let_reads_expire_quietly():
    """On Windows a serial read that times out succeeds, with the bytes that came."""
    from serial import win32

    result = win32.GetOverlappedResult
    win32.GetOverlappedResult = lambda *given: result(*given) or win32.GetLastError() == _TIMEOUT


def take_any_framing():
    """The pty behind a port refuses parity and 7 bits, which a real port takes."""
    from serial import win32

    set_state = win32.SetCommState

    def set_as_8n(port, state):
        state._obj.ByteSize, state._obj.Parity, state._obj.fParity = 8, win32.NOPARITY, 0
        return set_state(port, state)

    win32.SetCommState = set_as_8n


def give_a_port_to_one_at_a_time():
    """Windows denies access to a port that is open. Wine does so for files, so one stands in."""
    from serial import win32

    create, close, claims = win32.CreateFile, win32.CloseHandle, {}
    read_and_write, open_always = win32.GENERIC_READ | win32.GENERIC_WRITE, 4

    def create_alone(name, *how):
        file = os.path.join(os.environ["TEMP"], name.rpartition("\\")[2] + ".claim")
        claim = create(file, read_and_write, 0, None, open_always, 0, 0)
        if claim == win32.INVALID_HANDLE_VALUE:
            _kernel.SetLastError(_ACCESS_DENIED)
            return claim
        if (port := create(name, *how)) == win32.INVALID_HANDLE_VALUE:
            error = win32.GetLastError()
            close(claim)
            _kernel.SetLastError(error)
        else:
            claims[port] = claim
        return port

    def close_with_claim(handle):
        claim = claims.pop(handle, None)
        closed = close(handle)
        if claim:
            close(claim)
        return closed

    win32.CreateFile, win32.CloseHandle = create_alone, close_with_claim


def notice_waiting_keys():
    """Wine's `kbhit` misses keys that its `getch` then gives."""
    kbhit = msvcrt.kbhit

    def is_any_waiting():
        with open("CONIN$", "r+b", buffering=0) as console:
            handle, events = msvcrt.get_osfhandle(console.fileno()), ctypes.c_uint()
            _kernel.GetNumberOfConsoleInputEvents(handle, ctypes.byref(events))
        return kbhit() or events.value

    msvcrt.kbhit = is_any_waiting


def stand_in_for_a_missing_function():
    """pyserial looks it up in order to list the ports, but calls it only to word an error."""
    look_up = ctypes.CDLL.__getitem__

    def look_up_or_stand_in(library, name):
        return (lambda *_: 0) if name == "CM_MapCrToWin32Err" else look_up(library, name)

    ctypes.CDLL.__getitem__ = look_up_or_stand_in


do_without_wmi()
do_without_copyfile2()
start_processes_on_pipes()
let_reads_expire_quietly()
take_any_framing()
give_a_port_to_one_at_a_time()
notice_waiting_keys()
stand_in_for_a_missing_function()
