import subprocess

import pytest

from tests.support import PROGRAM


@pytest.fixture
def spawn(stack):
    """ctcterm as a process of its own."""

    def start(*arguments):
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            [*PROGRAM, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=pipe,
            stderr=pipe,
            encoding="utf-8",
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    return start
