"""The 58 software faults, each with a line on what to check."""

from ctcterm.model.tasks import Fault

_RELOAD = "Load the program again; if it returns, suspect the memory or its battery."
_NUMBER = "The step names one that is not there: check its number, and that the board is seated."
_NETWORK = "Check the network cable, and that the other controller is on and has its address."
_MODULE = "Reseat the module, cycle the power, and replace the module if it returns."
_FIRMWARE = "Cycle the power. If it returns, send the code and the data to the controller's maker."
_SCALING = "Check the channel's scaling settings and the module's calibration."

FAULTS = {
    1: ("Illegal function", "The program uses something this firmware lacks. " + _RELOAD),
    2: ("Corrupt program data", _RELOAD),
    3: (
        "Destination step is empty",
        "A jump leads to a step with nothing in it: check its target.",
    ),
    4: ("Bad thumbwheel data", "Look for a wheel between two digits, or a loose cable."),
    5: ("Step 1 is empty", "No program is loaded, or it was lost. " + _RELOAD),
    6: ("Too many tasks", "Look for a loop that starts tasks which never finish."),
    7: ("No such stepping motor", _NUMBER),
    8: ("Motor not ready", "A move was ordered during another: look for a missing wait."),
    9: ("Motor not profiled", "A move came before the motor's profile was set."),
    10: ("No such servo", _NUMBER),
    11: ("Servo not ready", "Check that the axis is profiled, enabled and not still moving."),
    12: ("Servo error", "Look for a jam, a tripped drive or a lost encoder; watch S1.error."),
    13: ("No such register", "Check the register number in the step, or the pointer it uses."),
    14: ("No such data table column", "Compare the column asked for with the table's size."),
    15: ("No such data table row", "Compare the row pointer (a recipe number?) with the table."),
    16: ("No such prototyping board", _NUMBER),
    17: ("Illegal sample time", "Check the sample time that the step sets."),
    18: ("No such analog input", _NUMBER),
    19: ("No such analog output", _NUMBER),
    20: ("No such display", _NUMBER),
    21: ("No such input", _NUMBER),
    22: ("No such output", _NUMBER),
    23: ("No such thumbwheel", _NUMBER),
    24: ("Illegal data table value", "A cell holds 0 to 65,535: check what the step stores."),
    25: ("Message transmitter busy", "A message was sent before the last one had gone out."),
    26: ("Divide by zero", "Find the divisor in the step; a recipe value or count may be 0."),
    27: ("Data out of range", "Check the values that the step uses against their limits."),
    28: ("Watchdog or hardware fault", "Check the power supply and look for electrical noise."),
    29: ("Network error", _NETWORK),
    30: ("Network access timeout", _NETWORK),
    31: ("Network access busy", "Too many requests at once: slow the polling of this controller."),
    32: ("Network request lost", _NETWORK),
    33: ("Bad network response", _NETWORK),
    34: ("Bad network return message", _NETWORK),
    35: ("No such communications port", "Check the port number that the step puts in R12000."),
    36: ("Error in request or reply", "Check that both ends use the same protocol and settings."),
    37: ("Bad flag number", "Check the flag number in the step."),
    38: ("Bad delay timer", "Check the delay in the step, and any register it comes from."),
    39: ("Out of soft counters", "More counters are in use than there are: stop unused ones."),
    40: ("Analog input scaling error", _SCALING),
    41: ("Module not calibrated", "Have the module calibrated, or replace it."),
    42: ("Module re-flash failed", "Flash the module again, with steady power."),
    43: ("Cannot open file", "Check that the file is on the controller's disk, and its path."),
    44: ("Cannot read file", "Copy the file to the controller again."),
    45: ("Out of memory", "Look for an array or a log that keeps growing."),
    46: ("Analog module not responding", _MODULE),
    47: ("Analog output scaling error", _SCALING),
    48: ("Illegal build of Atmel board", "A module's firmware does not match: update it."),
    49: ("Lost connection with virtual controller", _NETWORK),
    50: ("Task error", _FIRMWARE),
    51: ("Task status error", _FIRMWARE),
    52: ("Time delay not accepted", "A shorter delay was already set. This is not an error."),
    53: ("Hardware I/O access error", _MODULE),
    54: ("I/O driver error", _MODULE),
    55: ("Invalid parameter", "Check the values that the step passes."),
    56: ("Invalid extended data descriptor", _RELOAD),
    57: ("SPI overrun", _MODULE),
    58: ("SPI timeout", _MODULE),
}


def fault(
    code: int,
    step: int | None,
    data: int | None,
    task: int | None = None,
    *,
    unconfirmed: bool = False,
) -> Fault:
    name, advice = FAULTS.get(code, ("Unknown fault", "The manuals do not list this code."))
    return Fault(code, name, step, data, advice, task, unconfirmed)
