"""The `sprpss` command. Start at `group`, which lists the subcommands, and at `process`, which runs one.

Each subcommand is the `command` of the module with its name. It imports the library inside that function, so that
`--help` stays quick.
"""

import gc
import sys
from typing import NoReturn


def main() -> NoReturn:
    """The entry point of the process."""
    # Imports and models make many objects and little garbage, which the default threshold of 700 scans again and again.
    gc.set_threshold(100_000)
    try:
        from sprpss.cli.process import run_and_exit

        run_and_exit("sprpss.cli.group", "sprpss")
    except KeyboardInterrupt:  # It came before the handler was in place.
        sys.exit(130)
