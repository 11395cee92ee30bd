"""Diagnoses to show, for tests of what the screen makes of one."""

from ctcterm.diagnosis.findings import Comparison, Diagnosis, Lane, Suspect

CLAMP = Suspect(
    "I5",
    "clampClosed",
    0,
    1,
    "Waiting for I5 clampClosed (off)",
    "it followed O2 clampOn within 0.5 s in 412 of 412 cycles, and O2 has been on for 3 min",
    "look at the sensor on I5, its cable, and whatever O2 clampOn moves",
    ["I5", "O2", "task3"],
    Comparison(
        3.0,
        [
            Lane("O2 clampOn", [(0, 0), (0.5, 1)], [(0, 0), (0.5, 1)]),
            Lane("I5 clampClosed", [(0, 0), (0.9, 1)], [(0, 0)]),
        ],
    ),
)
OIL = Suspect(
    "AI2", "oilPressure", 3, 5000, "AI2 oilPressure is low", "it was over 4800", "the pump", ["AI2"]
)
JAM = Diagnosis(
    "abnormal",
    "Waiting for I5 clampClosed (off), in task 3, step 12 WaitClamp",
    [CLAMP, OIL],
    notes=["Task 4 waits for F2, which task 3 sets."],
    still=True,
    has_baseline=True,
)
STANDSTILL = Diagnosis(
    "unknown",
    "No task has moved, and there is no baseline to judge by",
    notes=["O2 clampOn and O5 pump are on."],
    guesses=["O2 clampOn is on, and I5 clampClosed is off"],
    since_is_exact=False,
    still=True,
)
HEALTHY = Diagnosis("normal", "", has_baseline=True)


def find(user, diagnosis, ago=None):
    """From now on, this is what is found."""
    session = user.app.session
    found = diagnosis._replace(since=None if ago is None else session.source.now() - ago)
    session.history.diagnosis = lambda: found
