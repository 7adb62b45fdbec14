"""What a server is started with."""

from typing import NamedTuple


class Setup(NamedTuple):
    """The options of `sprpss serve` with these names. docs/warehouse/api.md states the defaults."""

    # The one path that a request can cause to be read, along with the tables that it names.
    layout: str | None = None
    workers: int = 3
    max_waiting: int = 32
    # In MiB, in seconds and in MiB.
    max_size: int = 32
    max_time: int = 600
    max_memory: int = 4096
