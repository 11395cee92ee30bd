"""ctcterm's Python API. The names in `__all__` are kept stable; all else is internal."""

from ctcterm.api import Connection, connect
from ctcterm.model.errors import CtctermError, DeviceError, LinkError, UsageError

__version__ = "1.0.0"

__all__ = ["Connection", "CtctermError", "DeviceError", "LinkError", "UsageError", "connect"]
