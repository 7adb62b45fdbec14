"""The exceptions that callers can meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self


class InputError(ValueError):
    """A file, an instance or an option is wrong. The message is one line that names the place and the cause.

    Of a fault in a table, `table` is "stock", "orders" or "locations", `row` is the number in the message, and `field`
    is what the column was read as, such as "quantity". Each is None where it does not apply.
    """

    table: str | None = None
    row: int | None = None
    field: str | None = None
    # Where the message names keywords: the same with the command's flags.
    _with_flags = ""

    def at(self, table: str | None = None, row: int | None = None, field: str | None = None) -> Self:
        """The error, with what is known of its place. What it knew already stays."""
        self.table, self.row, self.field = self.table or table, self.row or row or None, self.field or field
        return self


def reworded(error: InputError, message: str) -> InputError:
    """The same kind of error, at the same place."""
    return type(error)(message).at(error.table, error.row, error.field)


def for_python(error: InputError, message: str) -> None:
    """Give the error a message that names keywords. `for_the_command` still finds the one that it had."""
    error._with_flags, error.args = for_the_command(error), (message,)


def for_the_command(error: InputError) -> str:
    """The message that names flags, such as --cart-orders, where Python's names keywords."""
    return error._with_flags or str(error)


@contextmanager
def in_table(role: str) -> Iterator[None]:
    """Each InputError of the block is about this table."""
    try:
        yield
    except InputError as error:
        error.at(role)
        raise


class UnsupportedError(InputError):
    """The chosen formulation or solver cannot run this instance."""


class SolverError(RuntimeError):
    """A solver failed for a reason other than its input."""


class VerificationError(ValueError):
    """A tour is not walkable, does not fill the order, or is not as long as it says."""
