"""The log that an unexpected error leaves."""

import platform
import traceback
from importlib import metadata

from ctcterm.files.disk import data_folder, dated_path, write_text
from ctcterm.model.errors import UsageError


def log_crash(error: BaseException) -> str:
    """Write the log, and give what to tell the user. No variables: they may hold a password."""
    versions = [f"Python {platform.python_version()} on {platform.platform()}"]
    versions += [
        f"{d.name} {d.version}"
        for d in metadata.distributions()
        if d.name in ("ctcterm", "textual", "pyserial")
    ]
    path = dated_path(data_folder() / "logs", "crash", ".log")
    message = f"ctcterm stopped on an unexpected error ({type(error).__name__}: {error})"
    try:
        write_text(path, "\n".join(versions) + "\n\n" + "".join(traceback.format_exception(error)))
    except UsageError as trouble:
        return f"{message}, and {trouble}"
    return f"{message}. Please report it, with this log: {path}"
