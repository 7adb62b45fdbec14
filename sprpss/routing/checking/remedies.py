"""The lines of a layout file that do what a message advises."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sprpss.routing.drafting.draft import toml_key, toml_value
from sprpss.routing.tables.advice import OPTION, unquoted
from sprpss.routing.tables.options import TableOptions

_ADVICE = re.compile(rf"{OPTION.pattern}(?: (?:and )?{OPTION.pattern})*")
_TO_FILL_IN = re.compile(r"HEADER|VALUE|DATE|\.\.\.")
_UNDER_TABLES, _OR_ELSE = "For every run, add under [tables]", "# or else"
_SWITCHES = ("skip-unknown", "dates-by-day")
_WITH_A_VALUE = ("group-by", "as-of", "encoding", "decimal", "date-format")


class InputProblem(NamedTuple):
    """An error stops a run, and a warning does not."""

    is_error: bool
    message: str
    # What to do with the `lines` in the layout file.
    remedy: str = ""
    lines: Sequence[str] = ()


def problem_of(message: str, *, is_error: bool) -> InputProblem:
    """Options that follow each other go together. Those that the message's words part are alternatives."""
    lines: list[str] = []
    for advice in _ADVICE.finditer(message):
        if found := _lines_for(advice[0]):
            is_needed_too = message.endswith("also needs ", 0, advice.start())
            lines += [_OR_ELSE, *found] if lines and not is_needed_too else found
    return InputProblem(is_error, message, _UNDER_TABLES if lines else "", lines)


def alternatives(problem: InputProblem) -> list[str]:
    """The ways to mend a problem under [tables] that leave nothing for the user to fill in, each as its lines."""
    ways = "\n".join(problem.lines).split(f"\n{_OR_ELSE}\n") if problem.remedy == _UNDER_TABLES else []
    return [lines for lines in ways if not _TO_FILL_IN.search(lines)]


def options_advised(messages: Sequence[str]) -> TableOptions:
    """What all these messages advise first, as far as they leave nothing for the user to fill in."""
    firsts = [advice[0] for advice in map(_ADVICE.search, messages) if advice]
    lines = [line for line in _lines_for(" ".join(firsts)) if not _TO_FILL_IN.search(line)]
    try:
        return TableOptions.from_dict(tomllib.loads("\n".join(lines)), "tables")
    except ValueError:
        return TableOptions()


def _lines_for(message: str) -> list[str]:
    """The lines for [tables]. The values of one filter share a line."""
    values: dict[str, list[str | bool]] = {}
    for key, value in _entries(message):
        if value not in values.setdefault(key, []):
            values[key].append(value)
    lines = []
    for key, found in values.items():
        is_list = key.startswith(("exclude.", "only.", "highest_first", "keep")) and True not in found
        lines.append(f"{key} = {toml_value(found if is_list else found[0])}")
    return lines


def _entries(message: str) -> Iterator[tuple[str, str | bool]]:
    for flag, in_double, in_single, bare in OPTION.findall(message):
        quoted = unquoted(in_double, in_single)
        written, key = quoted or bare, flag.replace("-", "_")
        name, equals, value = written.partition("=")
        if flag in _SWITCHES:
            yield key, True
        elif flag == "column" and equals:
            yield f"columns.{toml_key(name)}", value
        elif flag in ("exclude", "only") and name:
            yield f"{key}.{toml_key(name)}", value if equals else True
        elif flag in (*_WITH_A_VALUE, "highest-first", "keep"):
            yield key, written if quoted or _is_a_value(flag, written) else "..."


def _is_a_value(flag: str, word: str) -> bool:
    """The word after a bare flag may just go on with the sentence."""
    return bool(word) and (flag not in ("encoding", "decimal", "date-format") or not word.isalpha())
