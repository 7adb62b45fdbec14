import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from contextlib import closing
from pathlib import Path

from benchmarks.harness.server import serving
from tests.server.calls import LENGTH, SMALL

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = {"sprpss": "sprpss", "backends": "sprpss/backends", "formulations": "sprpss/formulations"}


def test_the_wheel_holds_every_source_file_under_sprpss_and_nothing_else_and_serves(tmp_path, monkeypatch):
    for name in [*FOLDERS, "benchmarks"]:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        f"{installed}/{path.relative_to(tmp_path / name).as_posix()}"
        for name, installed in FOLDERS.items()
        for path in (tmp_path / name).rglob("*")
        if path.is_file()
    }
    (tmp_path / "backends/__pycache__").mkdir()
    (tmp_path / "backends/__pycache__/kernel.nbc").touch()
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    done = subprocess.run([sys.executable, "-c", build], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        # An environment with the wheel, which borrows our libraries but not the checkout: that is found by a .pth file.
        venv.create(tmp_path / "env", symlinks=sys.platform != "win32")
        paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
        wheel.extractall(paths["purelib"])
    libraries = [folder for folder in sys.path if Path(folder).name.endswith("-packages")]
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(libraries))
    monkeypatch.setattr(sys, "executable", shutil.which("python", path=paths["scripts"]))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    Path(paths["purelib"], "sprpss/server/office/static/office.js").write_text("// From the wheel")
    with serving("--workers", "1", folder=tmp_path / "dist") as server, closing(server.connection()) as connection:
        assert server.call("/v1/route", SMALL)[1]["length"] == LENGTH
        for path, text in {"/": "Try the example", "/office.js": "From the wheel"}.items():
            connection.request("GET", path)
            assert text in connection.getresponse().read().decode()
        example = server.call("/office/example")[1]
        del example["day"]
        assert "No problems found" in server.call("/office/check", example)[1]["parts"]["problems"]


def test_a_users_own_backends_and_formulations_stay_theirs(tmp_path):
    for name in ("backends", "formulations"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("MINE = True")
    code = (
        "import backends, formulations, sprpss.backends.registry, sprpss.formulations;"
        "print(backends.MINE, formulations.MINE, sprpss.backends.registry.find_backend('highs').name)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.stdout == "True True highs\n", done.stderr
