"""Shell completion."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ctcterm.cli.output import emit
from ctcterm.cli.runner import Runner

Configure = Callable[[str, ArgumentParser], object]


def completion(
    parser: ArgumentParser, summaries: Mapping[str, str], configure: Configure
) -> Runner:
    """Unlike other commands, this one is handed them all."""
    parser.add_argument(
        "shell", metavar="bash|zsh|tcsh|fish", choices=("bash", "zsh", "tcsh", "fish")
    )
    return partial(_completion, summaries, configure)


def _completion(summaries: Mapping[str, str], configure: Configure, args: Namespace) -> int:
    import shtab

    root = ArgumentParser("ctcterm")
    root.add_argument("--version", action="store_true")
    levels: dict[str, Any] = {"": root.add_subparsers()}
    for name, summary in summaries.items():
        group, _, word = name.rpartition(" ")
        if group not in levels:
            levels[group] = levels[""].add_parser(group, help=f"{group} ...").add_subparsers()
        parser = levels[group].add_parser(word, help=summary)
        configure(name, parser)
        for action in parser._actions:
            if action.dest in ("file", "out", "symbols", "target"):
                action.complete = shtab.FILE
    emit(shtab.complete(root, args.shell) + "\n")
    return 0
