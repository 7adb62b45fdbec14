"""The exports of the outside data sets, each against its stated result."""

import csv
import tomllib
from pathlib import Path

import pytest


def table_of(case, role, folder):
    """The option that names one of the case's tables, if it has that table."""
    if f"{role}_file" in case:
        return [f"--{role}", folder / "files" / case[f"{role}_file"]]
    if role not in case:
        return []
    path = Path(case.get(f"{role}_name", f"{role}.csv"))
    path.write_text(case[role] + "\n", encoding="utf-8")
    return [f"--{role}", path]


def faults_of(case, cli, folder):
    files = [*table_of(case, "stock", folder), *table_of(case, "orders", folder)]
    files += ["--layout", folder / "layout.toml", "-o", "picks.csv", "--summary", "sum.csv"]
    status, _, err = cli("route", *files, *case.get("args", []))
    if "or_says" in case and all(word in err for word in case["or_says"]):
        return []
    if status != case.get("exit", 0):
        return [f"exit status {status}: {err}"]
    faults = [f"{word!r} is not in {err!r}" for word in case.get("says", []) if word not in err]
    if err and "says" not in case:
        faults.append(f"needless: {err}")
    if status == 2:
        return faults
    picks, summary = (list(csv.DictReader(Path(name).read_text().splitlines())) for name in ("picks.csv", "sum.csv"))
    found = {
        "picks": sorted(" ".join(row[key] for key in ("order", "location", "sku", "quantity")) for row in picks),
        "length": sum(float(row["length"] or 0) for row in summary),
        "columns": {name: [row.get(name) for row in picks] for name in case.get("columns", {})},
    }
    return faults + [f"{key}: {found[key]}" for key in found if key in case and found[key] != case[key]]


@pytest.mark.parametrize("file", ["cases.toml", "more.toml"])
def test_each_export_gives_its_picks_or_says_why_not(shared, cli, tmp_path, monkeypatch, file):
    monkeypatch.chdir(tmp_path)
    folder = shared / "data/exports"
    cases = tomllib.loads((folder / file).read_text(encoding="utf-8"))
    faults = {name: faults_of(case, cli, folder) for name, case in cases.items()}
    assert cases
    assert {name: found for name, found in faults.items() if found} == {}
