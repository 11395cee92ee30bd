"""Having a port to oneself on POSIX, where any number of programs may open one.

pyserial's lock binds only programs that ask for it. TIOCEXCL refuses every later open but root's.
"""

import contextlib
import os
import sys

_PTYS = "/dev/pts/"
_PORTS = ("/dev/tty", "/dev/rfcomm", _PTYS)
_PTY_MASTERS = {"/dev/ptmx", "/dev/pts/ptmx"}


def set_exclusive(descriptor: int, *, wanted: bool) -> None:
    if sys.platform != "win32":
        import fcntl
        import termios

        with contextlib.suppress(OSError):  # the port has gone, or its driver has no such mode
            fcntl.ioctl(descriptor, termios.TIOCEXCL if wanted else termios.TIOCNXCL)


def is_pty(name: str) -> bool:
    return os.path.realpath(name).startswith(_PTYS)


def other_user_of(name: str) -> str:
    """Another program that has the port open, locked or not, where /proc tells."""
    device = os.path.realpath(name)
    if not device.startswith(_PORTS):
        return ""
    ours = (os.getpid(), os.getppid())  # a script may hold the port open around its commands
    for process in _listing("/proc"):
        if process.isdecimal() and int(process) not in ours:
            files = _open_files(process)
            # Whatever serves a pty, such as the simulator or socat, holds both of its ends.
            if device in files and not (is_pty(device) and files & _PTY_MASTERS):
                with contextlib.suppress(OSError), open(f"/proc/{process}/comm", "rb") as comm:
                    return f"{comm.read().decode(errors='replace').strip()} (process {process})"
    return ""


def _listing(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def _open_files(process: str) -> set[str]:
    files = set()
    for number in _listing(f"/proc/{process}/fd"):
        with contextlib.suppress(OSError):
            files.add(os.readlink(f"/proc/{process}/fd/{number}"))
    return files
