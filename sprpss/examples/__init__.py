"""The example instances. The files of the example warehouse, for `sprpss route`, are in `bundled_warehouse`."""

from pathlib import Path

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.basics.signals import guarded
from sprpss.files.instances import read
from sprpss.problem.instance import Instance

FOLDER = Path(__file__).parent


@guarded
def example(name: str = "aisles") -> Instance:
    """A bundled instance: `aisles`, which `sprpss solve` takes without a file, or the graph floor `fishbone`."""
    names = sorted(path.stem for path in FOLDER.glob("*.json"))
    if name not in names:
        raise InputError(f"example: {shown(name)} is none of {', '.join(names)}")
    return read(FOLDER / f"{name}.json")
