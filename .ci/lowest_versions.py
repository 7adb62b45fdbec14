"""Print the lowest version that pyproject.toml allows of each dependency, as a constraints file for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["dask"], *extras["pyvrp"], *extras["serve"]]:
    bounded = re.fullmatch(r"(?P<name>[\w.-]+)(\[.*\])?>=(?P<version>[\d.]+)(;.*)?", requirement)
    if not bounded:
        raise SystemExit(f"pyproject.toml: write {requirement} as NAME>=VERSION, so that its lowest version is tested")
    print(f"{bounded['name']}=={bounded['version']}")
