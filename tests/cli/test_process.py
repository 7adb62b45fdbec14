import json
import os
import signal
import subprocess
import sys
import textwrap

import pytest

import sprpss
from sprpss.cli.group import command

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")
GENERATE = ["generate", "--aisles=9", "--cells=9", "--scatter=1", "--skus=9"]


def start(*arguments, **options):
    def hear_ctrl_c():  # A shell starts background jobs with the signal ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    before = hear_ctrl_c if os.name == "posix" else None
    return subprocess.Popen([sys.executable, *map(str, arguments)], preexec_fn=before, **pipes | options)


def test_no_help_page_imports_a_solver_or_numpy():
    code = """
        import sys
        from sprpss.cli.process import run
        for arguments in [[], *[[name] for name in sys.argv[1:]]]:
            assert run("sprpss.cli.group", "sprpss", [*arguments, "--help"]) == 0
        heavy = {"numpy", "numba", "pyomo", "highspy", "pyscipopt", "scipy", "networkx", "matplotlib", "openpyxl"}
        print(sorted(heavy & set(sys.modules)))
    """
    out, err = start("-c", textwrap.dedent(code), *command.list_commands(None)).communicate(timeout=60)
    assert (out.count("Usage: sprpss"), out.splitlines()[-1], err) == (11, "[]", "")


def test_a_native_solve_imports_no_other_solver_and_suits_an_ascii_terminal(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(sprpss.example().to_dict()).replace("bolt", "D\\u00fcbel"))
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = start("-X", "importtime", "-m", "sprpss", "solve", "in.json", cwd=tmp_path, env=environment)
    out, err = process.communicate(timeout=300)
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert process.returncode == 0
    assert "D\\xfcbel" in out
    assert "numba.core" in imported
    assert not imported & {"pyomo", "highspy", "pyscipopt", "networkx", "matplotlib"}
    assert "scipy.linalg" not in imported or "compiling" in err


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (sprpss.InputError("a.json: bad\n\x1b"), 2, "error: a.json: bad \\x1b"),
        (sprpss.SolverError("it crashed"), 1, "error: it crashed"),
        (MemoryError(), 1, "error: out of memory"),
        (KeyError("k"), 1, "internal error: KeyError: 'k' (set SPRPSS_TRACEBACK=1 to see where)"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_each_kind_of_failure_has_its_status_and_one_line(cli, monkeypatch, error, status, line):
    def fail(**design):
        raise error

    monkeypatch.setattr(sprpss, "generate", fail)
    monkeypatch.delenv("SPRPSS_TRACEBACK", raising=False)
    assert cli(*GENERATE) == (status, "", f"sprpss: {line}\n")


def test_no_subcommand_shows_the_help_as_a_wrong_call(cli):
    status, out, err = cli()
    assert (status, out) == (2, "")
    assert err.startswith("Usage: sprpss")


@posix
def test_a_reader_that_has_gone_causes_no_complaint():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("-m", "sprpss", *GENERATE, stdout=writer, env=os.environ | {"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (process.communicate(timeout=60)[1], process.returncode) == ("", 141)


@posix
def test_a_closed_standard_error_keeps_errors_out_of_the_results():
    done = subprocess.run(["sh", "-c", '"$0" -m sprpss generate 2>&-', sys.executable], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, b"")


STUCK = {
    "in Python": "wait()",
    "in an import that hides it": "try: wait()\nexcept KeyboardInterrupt: raise ImportError('failed') from None",
    "in a callback, as from LLVM": "ctypes.CFUNCTYPE(None)(wait)(); time.sleep(60)",
    "in compiled code": "print(flush=True); hashlib.pbkdf2_hmac('sha256', b'a', b'b', 2**31 - 1)",
}


@posix
@pytest.mark.parametrize("where", STUCK)
def test_ctrl_c_ends_the_process_with_130_and_leaves_no_draft(where, tmp_path):
    module = f"""
import click, ctypes, hashlib, time
from sprpss.files.atomic import replacing

def wait():
    print(flush=True)
    time.sleep(60)

@click.command()
def command():
    with replacing("out/result"):
{textwrap.indent(STUCK[where], " " * 8)}
"""
    (tmp_path / "stuck.py").write_text(module)
    (tmp_path / "out").mkdir()
    process = start("-c", "from sprpss.cli.process import run_and_exit; run_and_exit('stuck', 'x')", cwd=tmp_path)
    try:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.1)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=30)[1], process.returncode) == ("x: interrupted\n", 130)
    finally:
        process.kill()
    assert not list((tmp_path / "out").iterdir())
