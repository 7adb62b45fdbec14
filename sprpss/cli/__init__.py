"""The `sprpss` command. Each subcommand is the `command` of a module of this package, and imports late."""

import sys
from typing import NoReturn


def main() -> NoReturn:
    """The entry point of the process."""
    try:
        from sprpss.cli.process import run_and_exit

        run_and_exit("sprpss.cli.group", "sprpss")
    except KeyboardInterrupt:  # It came before the handler was in place.
        sys.exit(130)
