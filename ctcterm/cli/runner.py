"""What carries a command out: it takes the parsed arguments, and gives the exit code."""

from argparse import Namespace
from collections.abc import Callable
from typing import TypeAlias

Runner: TypeAlias = Callable[[Namespace], int]
