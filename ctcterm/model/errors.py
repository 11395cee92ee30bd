"""Every error a user can meet. Its text names the cause and, where there is one, the cure."""


class CtctermError(Exception):
    """Base of all ctcterm's errors."""

    exit_code = 1


class UsageError(CtctermError):
    """A bad address, value, option or file, or a missing confirmation. Nothing was written."""

    exit_code = 2


class DeviceError(CtctermError):
    """The device is there, but a read or write failed."""


class LinkError(CtctermError):
    """No link, or no answer at all."""

    exit_code = 3


class Refused(DeviceError):
    """The device answered with an error."""


class Ignored(Refused):
    """The device never answers this request, though it answers others."""


class Garbled(DeviceError):
    """No sound reply came. For a write, that leaves open whether it was carried out."""


class Unfinished(DeviceError):
    """A write of several requests failed part-way, so reading back cannot show it to be done."""


class NoAnswer(LinkError):
    """The link is open, and silent."""


class Unasked(NoAnswer):
    """No device answers, and something else sends on the line."""


class Cancelled(CtctermError):
    """The user stopped a piece of long work."""

    def __init__(self, message: str = "cancelled") -> None:
        super().__init__(message)
