"""The layout, stock and orders of the example warehouse for `sprpss route`."""

from pathlib import Path

from sprpss.basics.errors import InputError
from sprpss.files.atomic import replacing
from sprpss.files.text import FilePath, checked_path, naming

_FOLDER = Path(__file__).parent
FILES = [_FOLDER / "warehouse/layout.toml", _FOLDER / "warehouse/stock.csv", _FOLDER / "warehouse/orders.csv"]
# The same floor with times, the same stock, and the same orders with due times.
SHIFT_FILES = [_FOLDER / "shift/layout.toml", _FOLDER / "warehouse/stock.csv", _FOLDER / "shift/orders.csv"]
# The day of its orders. None of its stock has expired by then.
DAY = "2026-12-01"
START = f"{DAY} 08:00"


def copy_to(folder: FilePath, files: list[Path] = FILES) -> list[Path]:
    """Copy its files as a start for the user's own, which must not be overwritten."""
    copies = [Path(checked_path(folder), file.name) for file in files]
    with naming(folder):
        if taken := [copy.name for copy in copies if copy.exists()]:
            raise InputError(f"{taken[0]} is there already; choose another folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
    with replacing(*copies) as drafts:
        for file, draft in zip(files, drafts, strict=True):
            draft.write_bytes(file.read_bytes())
    return copies
