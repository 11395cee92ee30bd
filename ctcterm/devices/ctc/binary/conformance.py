"""What a controller answers on each open point of the binary protocol. Reads only."""

from collections.abc import Callable, Iterator
from functools import partial

from ctcterm.devices.ctc.addresses import MIRRORS, PUBLIC_VARIANTS
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.points import Points
from ctcterm.devices.ctc.binary.run_state import RunState
from ctcterm.devices.ctc.binary.table import Table
from ctcterm.devices.ctc.binary.variants import Variants
from ctcterm.devices.driver import Driver, Finding
from ctcterm.model.address import Address
from ctcterm.model.errors import DeviceError, Ignored, Refused
from ctcterm.model.values import Size


def binary_findings(
    driver: Driver,
    abilities: Abilities,
    points: Points,
    table: Table,
    run_state: RunState,
    variants: Variants,
) -> Iterator[Finding]:
    def answer_to(command: c.Command, *fields: int, items: tuple[int, ...] = ()) -> str:
        try:
            driver.line.ask(BinaryQuery(command, *fields, items=items), tries=2)
        except Ignored:
            return "silence"
        except Refused as refusal:
            return f"refused: {refusal}"
        return "answered"

    def task_shape() -> str:
        run_state.tasks()
        return f"{run_state.shapes[0][1]} bytes of data"

    def block_argument() -> str:
        points.settle("77", range(17, 1000, 64))
        if not abilities.has(c.READ_16):
            return "command 77 is not supported"
        words = {0: "the first register's number", 1: "the first register's number less 1"}
        return words[points.block_offset] if points.block_offset is not None else "not settled"

    def table_bases() -> str:
        table.settle()
        bases = table.bases
        return "rows from {}, columns from {}".format(*bases) if bases else "not settled"

    def flag_word() -> str:
        points.settle("flag word")
        return {True: "yes", False: "no", None: "not settled"}[points.flag_word]

    def of_variants(question: str) -> str:
        if not abilities.has(c.VARIANT_SIZE):
            return "no variants"
        for number in PUBLIC_VARIANTS[:20]:
            size = driver.read([Address("V", (number,), "size")]).popitem()[1]
            rows, columns = size.numbers if isinstance(size, Size) else (1, 1)
            driver.read(
                [Address("V", (number, *divmod(n, columns))) for n in range(min(rows * columns, 6))]
            )
            if (known := getattr(variants, question)) is not None:
                return "yes" if known else "no"
        return "not settled"

    trials: dict[str, Callable[[], str]] = {
        "Command 35's reply": task_shape,
        "Command 77's argument": block_argument,
        "Data table numbering": table_bases,
        "Command 87 with the general LEN": partial(answer_to, c.READ_LIST, 2, items=(1, 2)),
        "Command 87 with 50 registers": partial(
            answer_to, c.READ_LIST, c.MOST_LISTED, items=tuple(range(1, c.MOST_LISTED + 1))
        ),
        "Command 75, bank 10": partial(answer_to, c.READ_50, 10),
        "Command 79": partial(answer_to, c.READ_128_INPUTS, 0),
        "Command 81": partial(answer_to, c.READ_128_OUTPUTS, 0),
        "Command 31": partial(answer_to, c.READ_ANALOG_OUT, 0),
        "Command 27": partial(answer_to, c.SERVO_INPUTS, 0),
        "Command 61": partial(answer_to, c.READ_STATUS),
        "Command 91": partial(answer_to, c.VARIANT_SIZE, PUBLIC_VARIANTS[0]),
        "A register that is not there": partial(answer_to, c.READ_REGISTER, 60000),
        "An input bank that is not there": partial(answer_to, c.READ_8_INPUTS, 127),
        "The mirror of input 1": partial(answer_to, c.READ_REGISTER, MIRRORS["I"][0] + 1),
        "Register 13005 holds flags 1 to 32": flag_word,
        "Doubles have swapped words": partial(of_variants, "swapped"),
        "Block reads convert types": partial(of_variants, "blocks_convert"),
    }
    for point, trial in trials.items():
        try:
            yield Finding(point, trial())
        except DeviceError as error:
            yield Finding(point, f"failed: {error}")
