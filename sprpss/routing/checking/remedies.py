"""The lines of a layout file that do what a message advises."""

import tomllib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sprpss.routing.drafting.draft import toml_key, toml_value
from sprpss.routing.tables.advice import AdvisedOption, advice_in, gathered
from sprpss.routing.tables.options import LISTS, MAPPINGS, TableOptions

# One way to mend a problem: options that are to be given together.
Way = list[AdvisedOption]


class InputProblem(NamedTuple):
    """An error stops a run, and a warning does not."""

    is_error: bool
    message: str
    # What to do with the `lines` in the layout file.
    remedy: str = ""
    lines: Sequence[str] = ()
    # Where the lines go under [tables]: the alternatives that they spell out.
    ways: Sequence[Way] = ()


def problem_of(message: str, *, is_error: bool) -> InputProblem:
    """The problem with the lines for what its message advises."""
    ways = _ways_in(message)
    lines = [line for way in ways for line in ("# or else", *lines_for(way))][1:]
    return InputProblem(is_error, message, "For every run, add under [tables]" if ways else "", lines, ways)


def options_advised(messages: Sequence[str]) -> TableOptions:
    """What all these messages advise first, as far as they leave nothing for the user to fill in."""
    firsts = [ways[0] for ways in map(_ways_in, messages) if ways]
    lines = lines_for(each for way in firsts for each in way if each.is_complete)
    try:
        return TableOptions.from_dict(tomllib.loads("\n".join(lines)), "tables")
    except ValueError:
        return TableOptions()


def lines_for(options: Iterable[AdvisedOption]) -> list[str]:
    """The lines for [tables]. The values of one filter share a line."""
    lines = []
    for (keyword, entry), found in gathered(options).items():
        key = keyword if entry is None else f"{keyword}.{toml_key(entry)}"
        values = ["..." if value is None else value for value in found]
        is_list = keyword in ("exclude", "only", *LISTS) and True not in values
        lines.append(f"{key} = {toml_value(values if is_list else values[0])}")
    return lines


def _ways_in(message: str) -> list[Way]:
    """Options that the message's words part are alternatives, unless those words say that both are needed."""
    ways: list[Way] = []
    for advice in advice_in(message):
        before = message[: advice.start]
        # As in "stock.csv: --as-of leaves nothing out". That option is the message's subject, and was given already.
        is_subject = not before or before.endswith(": ")
        options = [] if is_subject else list(filter(_fits_under_tables, advice.options))
        if ways and before.endswith((" also needs ", " and ")):
            ways[-1] += options
        elif options:
            ways.append(options)
    return ways


def _fits_under_tables(advised: AdvisedOption) -> bool:
    is_only_mentioned = advised.keyword in MAPPINGS and advised.value is None
    return advised.keyword in TableOptions.__dataclass_fields__ and not is_only_mentioned
