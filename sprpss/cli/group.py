"""The group of subcommands."""

from importlib import import_module

import click

SUBCOMMANDS = ("solve", "route", "generate", "explain", "export", "solvers")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        found: click.Command = import_module(f"sprpss.cli.{cmd_name}").command
        return found


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="sprpss", message="sprpss %(version)s")
def command() -> None:
    """Proved shortest pick tours in warehouses with scattered storage.

    Try `sprpss solve`, which solves a bundled example.
    """
