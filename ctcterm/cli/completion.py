"""Shell completion."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ctcterm.cli.commands import COMMANDS, Runner, configure
from ctcterm.cli.output import emit


def completion(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "shell", metavar="bash|zsh|tcsh|fish", choices=("bash", "zsh", "tcsh", "fish")
    )
    return _completion


def _completion(args: Namespace) -> int:
    import shtab

    root = ArgumentParser("ctcterm")
    root.add_argument("--version", action="store_true")
    levels: dict[str, Any] = {"": root.add_subparsers()}
    for name, command in COMMANDS.items():
        group, _, word = name.rpartition(" ")
        if group not in levels:
            levels[group] = levels[""].add_parser(group, help=f"{group} files").add_subparsers()
        parser = levels[group].add_parser(word, help=command.summary)
        configure(name, parser)
        for action in parser._actions:
            if action.dest in ("file", "out", "symbols", "target"):
                action.complete = shtab.FILE
    emit(shtab.complete(root, args.shell) + "\n")
    return 0
