"""The 16 status bits in words."""

from ctcterm.model.tasks import Fault, Status

_RELOAD = "Load the program again."
# Each bit's meaning, and for an error what to check.
BITS = (
    ("Program running", ""),
    ("Bad argument", "An instruction was given a value out of its range: check the variables."),
    ("Flash memory not reliable", "Load the program again; if it returns, the memory is worn."),
    ("Reset: program cleared", ""),
    ("System return interrupt", ""),
    ("System fault interrupt", "Look at the drive's fault display, and for a jam or a limit."),
    ("Auto start enabled", ""),
    ("System test in progress", ""),
    ("Loading over a running program", "Stop the program before loading another."),
    ("Checksum incorrect", _RELOAD),
    ("Program load in progress", ""),
    ("Program load out of sequence", _RELOAD),
    ("Bad opcode", _RELOAD),
    ("Stack overflow", "Look for subroutines that are entered and never returned from."),
    ("Stack underflow", "Look for a return without a call."),
    ("Software interrupt table full", "The program sets up too many software interrupts."),
)


def status_of(word: int) -> Status:
    """The fault's code is its lowest error bit, and its data the whole word."""
    raised = [(bit, *BITS[bit]) for bit in range(1, 16) if word >> bit & 1]
    errors = [(bit, name, advice) for bit, name, advice in raised if advice]
    fault = None
    if errors:
        names = "; ".join(name for _, name, _ in errors)
        fault = Fault(errors[0][0], names, data=word, advice=errors[0][2])
    notes = tuple(name.lower() for _, name, advice in raised if not advice)
    return Status(not word & 1, fault, notes)
