from pathlib import Path

import pytest

import sprpss
from tests.docs.test_pages import BLOCK, ROOT


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("system", "orders"), [("odoo", "S00041"), ("erpnext", "DN-0007"), ("shopify", "#1002")])
def test_a_recipe_picks_its_one_open_order_without_a_warning(system, orders, tmp_path):
    files = []
    for note, _, text in BLOCK.findall((ROOT / "docs/warehouse/route-recipes.md").read_text(encoding="utf-8")):
        if note.startswith(f"file: {system}/"):
            files.append(tmp_path / Path(note).name)
            files[-1].write_text(text, encoding="utf-8")
    stock, lines, layout = files
    assert [(tour.order, tour.status) for tour in sprpss.route(layout, stock, lines).tours] == [(orders, "optimal")]
