"""The group of subcommands."""

from collections.abc import Sequence
from importlib import import_module

import click


class LazyGroup(click.Group):
    """Subcommand NAME is the `command` of the module `package.NAME`, which is imported only when it is needed."""

    def __init__(self, package: str, names: Sequence[str], help: str) -> None:
        super().__init__(help=help, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
        self._package, self._names = package, names

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._names:
            return None
        found: click.Command = import_module(f"{self._package}.{cmd_name.replace('-', '_')}").command
        found.name = cmd_name
        # In the list of subcommands, click would cut off a long first sentence.
        found.short_help = found.get_short_help_str(200)
        return found


command = LazyGroup(
    "sprpss.cli",
    ["solve", "route", "draft", "check", "serve", "generate", "explain", "export", "solvers", "compile"],
    help="Proved shortest pick tours in warehouses with scattered storage.\n\nTry 'sprpss solve' for an example.",
)
click.version_option(package_name="sprpss", message="sprpss %(version)s")(command)
