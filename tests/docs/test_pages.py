"""Runs the examples of the README and of every page under docs/, each page in an empty folder.

A comment on the line before a fenced block changes what happens to it:

    <!-- not run: reason -->   a `python` or `sh` block is left out
    <!-- file: path -->        the block is saved under that path
    <!-- output -->            each of its lines, but for "...", must be among those that the last example printed

A command must exit with 0, unless a comment on its line says "exit status N".
"""

import os
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/[!_]*/*.md"))]
BLOCK = re.compile(r"^(?: *<!-- ([^\n]*?) -->\n)? *```(\w*)[^\n]*\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
# A line, or one that goes on as a here-document.
COMMAND = re.compile(r"[^\n]*<<-? *['\"]?(\w+)['\"]?.*?\n\1\n|[^\n]*\n", re.DOTALL)


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    """An empty working folder. `pip install` stays offline, and fills a folder of its own that Python searches."""
    work, site = tmp_path / "work", tmp_path / "site"
    work.mkdir()
    site.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("PIP_TARGET", str(site))
    for switch in ("NO_INDEX", "NO_DEPS", "NO_CACHE_DIR", "DISABLE_PIP_VERSION_CHECK"):
        monkeypatch.setenv(f"PIP_{switch}", "1")
    monkeypatch.setenv("PIP_NO_BUILD_ISOLATION", "0")  # pip reads this one the other way round.
    return work


def run_shell(script, cli):
    """What a script prints. Plain calls of sprpss run in this process, which saves starting Python for each."""
    script = script.replace("\\\n", " ")
    whole = re.search(r"^(cd|for|while|if|export|\w+=)\b", script, re.MULTILINE)
    printed = ""
    for command in [script] if whole else [match[0] for match in COMMAND.finditer(script)]:
        if not whole and re.fullmatch(r"sprpss [^|<>&;$*`#\n]*(#.*)?\n", command):
            status, out, err = cli(*shlex.split(command, comments=True)[1:])
        else:
            if sys.platform == "win32":
                pytest.skip("this page has examples for a POSIX shell")
            shell = ["bash", "-e", "-o", "pipefail", "-c", command]
            done = subprocess.run(shell, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=300)
            status, out, err = done.returncode, done.stdout, done.stderr
        expected = re.search(r"#.*exit status (\d+)", command)
        assert status == (int(expected[1]) if expected else 0), f"{command}{out}{err}"
        printed += out + err
    return printed


def run_page(text, name, cli, capfd):
    namespace, printed = {"__name__": "__main__"}, ""
    for block in BLOCK.finditer(text):
        note, language, code = block[1] or "", block[2], textwrap.dedent(block[3])
        if note.startswith("file: "):
            Path(note[6:]).parent.mkdir(parents=True, exist_ok=True)
            Path(note[6:]).write_text(code, encoding="utf-8")
        elif note == "output":
            lines = [line.split() for line in printed.splitlines()]
            for line in code.splitlines():
                assert line.split() in (*lines, [], ["..."]), f"{name} shows {line!r}, but the output is\n{printed}"
        elif note.startswith("not run: "):
            continue
        elif language == "python":
            capfd.readouterr()
            exec(compile("\n" * text.count("\n", 0, block.start(3)) + code, name, "exec"), namespace)
            printed = capfd.readouterr().out
        elif language in ("sh", "bash", "shell"):
            printed = run_shell(code, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.usefixtures("empty_folder")
def test_the_examples_of_a_page_run_and_print_what_it_shows(page, cli, capfd):
    run_page(page.read_text(encoding="utf-8"), str(page), cli, capfd)


@pytest.mark.parametrize(
    "text",
    [
        "```python\nassert 1 == 2\n```\n",
        "```sh\nsprpss solve missing.json\n```\n",
        "```sh\ncat > a <<'EOF'\ntext\nEOF\ngrep other a | cat\n```\n",
        "```python\nprint(1)\n```\n\n<!-- output -->\n```text\n2\n```\n",
    ],
)
@pytest.mark.usefixtures("empty_folder")
def test_a_wrong_example_fails(text, cli, capfd):
    with pytest.raises(AssertionError):
        run_page(text, "page", cli, capfd)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
