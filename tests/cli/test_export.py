import io
import sys

import sprpss


def test_export_reads_standard_input_as_solve_does(cli, tmp_path, monkeypatch):
    file = tmp_path / "order.json"
    sprpss.write(sprpss.example(), file)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(file.read_bytes())))
    assert cli("export", "-", "-o", tmp_path / "piped.lp").status == 0
    assert cli("export", file, "-o", tmp_path / "named.lp").status == 0
    assert (tmp_path / "piped.lp").read_text() == (tmp_path / "named.lp").read_text()
