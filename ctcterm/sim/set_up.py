"""The network and serial settings of a simulated 5200 or 5300: written, saved and in force."""

from ctcterm.model.framing import FRAMINGS, Framing

# When a port takes on what was written, which the manual does not say.
PORT_CHANGES = ("power-up", "on-save", "after-reply", "at-once")
SELECTOR, SAVE = 12000, 20096
_BAUD, _PARITY, _STOP_BITS, _DATA_BITS = _OF_A_PORT = (12301, 12308, 12309, 12310)
_ADDRESS = range(20048, 20052)
_OF_THE_NETWORK = (20000, *_ADDRESS, *range(20064, 20068), *range(20080, 20084))
_BAUDS = {2: 1200, 3: 2400, 4: 4800, 5: 9600, 6: 19200, 7: 38400, 8: 57600, 9: 115200}
_PARITIES = {0: "N", 1: "O", 2: "E"}


class SetUp:
    """`registers` is the controller's own, and shows the settings of the selected port."""

    def __init__(self, registers: dict[int, int], port_change: str) -> None:
        self._registers, self.port_change = registers, port_change
        self.selected = self.cable = 1  # the port that the simulator's serial line is on
        self.ports = {port: {n: registers[n] for n in _OF_A_PORT} for port in range(1, 8)}
        self.line: tuple[int, Framing] | None = None  # of `cable`, once that has been changed
        self._in_force = dict(self.ports[self.cable])
        self.save()

    def plug_in(self, cable: int, baud: int | None, framing: Framing) -> None:
        """The port that the line is on has the line's settings to begin with."""
        self.cable, port = cable, self.ports[cable]
        port[_BAUD] = next((code for code in _BAUDS if _BAUDS[code] == baud), port[_BAUD])
        port[_PARITY] = next(code for code in _PARITIES if _PARITIES[code] == framing.parity)
        port[_STOP_BITS], port[_DATA_BITS] = framing.stop_bits, framing.data_bits
        self._in_force = dict(port)
        self.select(self.selected)
        self.save()

    @property
    def has_address(self) -> bool:
        return any(self._registers[number] for number in _ADDRESS)

    def select(self, port: int) -> None:
        if port in self.ports:
            self.selected = port
            self._registers.update(self.ports[port])

    def written(self, number: int, value: int) -> None:
        if number == SELECTOR:
            self.select(value)
        elif number in _OF_A_PORT:
            self.ports[self.selected][number] = value
            if self.port_change in ("after-reply", "at-once"):
                self._put_in_force()
        elif (number, value) == (SAVE, 1):
            self.save()
            if self.port_change == "on-save":
                self._put_in_force()

    def save(self) -> None:
        self.saved_network = {number: self._registers[number] for number in _OF_THE_NETWORK}
        self.saved_ports = {port: dict(values) for port, values in self.ports.items()}

    def power_up(self) -> None:
        self._registers.update(self.saved_network)
        self.ports = {port: dict(values) for port, values in self.saved_ports.items()}
        self.select(1)
        self._put_in_force()

    def _put_in_force(self) -> None:
        port = self.ports[self.cable]
        framing = f"{port[_DATA_BITS]}{_PARITIES.get(port[_PARITY])}{port[_STOP_BITS]}"
        if port != self._in_force and port[_BAUD] in _BAUDS and framing in FRAMINGS:
            self._in_force, self.line = dict(port), (_BAUDS[port[_BAUD]], Framing.named(framing))
