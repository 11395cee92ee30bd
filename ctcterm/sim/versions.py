"""A simulated 5200's or 5300's answer to `get versions`."""

from ctcterm.sim.controller import Controller

MODULE_SETS = ("usual", "changed")
_ANALOG, _INPUTS, _OUTPUTS = "S1-40A-Analog 8 I/O", "S1-10A-Digital Input", "S1-20A-Digital Output"
_NONE = "V00.00"
_USUAL = [
    (_INPUTS, _NONE),
    (_OUTPUTS, _NONE),
    (_ANALOG, "V02.03"),
    ("S1-50A-Servo 2 axis", "V03.10"),
    ("Empty", _NONE),
    ("Empty", _NONE),
]
# A spare that was put together in a hurry: newer firmware, and a module in the wrong slot.
_CHANGED = [*_USUAL[:2], (_ANALOG, "V02.05"), _USUAL[4], _USUAL[3], _USUAL[5]]
_SLOTS = 24


def versions_text(controller: Controller) -> str:
    is_usual, points = controller.modules == "usual", controller.points
    address = ".".join(str(controller.registers[number]) for number in range(20048, 20052))
    lines = [
        f"*Local {5300 if controller.has_variants else 5200} "
        f"Serial Number = {controller.serial_number:08}",
        "  DNS Name: simulated DHCP active: NO",
        "  Group Name: Simulated.Controllers",
        f"  IP Address = {address} MAC Address = 0200{controller.serial_number:08X}",
        f"  Total: DIN = {len(points['I'])} DOUT = {len(points['O'])} AIN = {len(points['AI'])} "
        f"AOUT = {len(points['AO'])} MOTION = {len(controller.servos)}",
        "  Base Firmware Revisions:",
        f"    {'Simulated Application':36}{'V07.01.20' if is_usual else 'V07.02.04'}",
        f"    {'Simulated Monitor':36}V12.30 @",
        "  Slot Firmware Revisions:",
    ]
    modules = _USUAL if is_usual else _CHANGED
    modules = modules + [("No Expansion Connected", _NONE)] * (_SLOTS - len(modules))
    for number, (module, firmware) in enumerate(modules, 1):
        lines.append(f"    {number:02}. {module:32}{firmware}")
        if module == _OUTPUTS:
            lit = sum(on << n for n, on in enumerate(points["O"][:8]))
            lines.append(f"      Dout: 0x{lit:02X}")
        elif module == _ANALOG:
            lines += [
                f"      Ain{n}: data-{value:05} offset-32700 spanpos-32000 spanneg-32000"
                for n, value in enumerate(points["AI"][:2], 1)
            ]
    return "".join(f"{line}\r\n" for line in lines)
