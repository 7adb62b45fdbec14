"""The report in a real browser: on paper and on a phone."""

import pytest

from sprpss.pictures.barcodes import barcode
from tests.browser import PHONE, chromium, printed
from tests.routing.small import route

# 9912 starts with the pair of digits whose symbol also means "change to code set C".
ORDERS = ["SO-1001", "9912", "a<b>&c", "Müller"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def opened(browser, routes, folder, **device):
    routes.write(report=folder / "tours.html")
    page = browser.new_page(**device)
    page.goto((folder / "tours.html").as_uri())
    return page


@pytest.fixture(scope="module")
def carts():
    """Twenty carts, each with two orders for one bin."""
    lines = [{"order": f"N{n}", "sku": "a", "quantity": 3 + n % 2, "day": n // 2} for n in range(40)]
    return route("sku,location,quantity a,A-1,999", lines, wave="day")


def test_a_printed_sheet_has_a_row_for_each_bin_and_names_its_cart_on_every_page(browser, tmp_path):
    skus = [f"s{n}" for n in range(60)]
    stock = [{"sku": sku, "location": "B-2", "quantity": 1} for sku in skus]
    stock.append({"sku": "bolt", "location": "A-1", "quantity": 50})
    lines = [{"order": order, "sku": "bolt", "quantity": units} for units, order in enumerate(ORDERS, 5)]
    lines += [{"order": "9912", "sku": sku, "quantity": 1} for sku in skus]
    _, *pages = printed(opened(browser, route(stock, lines, cart_orders=4), tmp_path))
    assert len(pages) > 1
    for number, (text, codes) in enumerate(pages, 2):
        assert "Cart 1 Planned 2" in text
        assert f"Page {number} of {len(pages) + 1}" in text
        assert codes == ({"CART-1", *ORDERS[:3]} if number == 2 else {"CART-1"})
    whole = " ".join(text for text, _ in pages)
    assert whole.count("A-1") == 1
    assert "A-1 bolt 26 5 into Tote 1 6 into Tote 2 7 into Tote 3 8 into Tote 4" in whole
    assert "Total: 86 units in 61 stops, for 4 totes Picked by" in pages[-1][0]


def test_an_order_that_is_picked_alone_has_its_own_barcode(browser, tmp_path):
    names = ["007", "X" * 40]
    lines = [{"order": name, "sku": "a", "quantity": 1} for name in names]
    _, *pages = printed(opened(browser, route("sku,location,quantity a,A-1,9", lines), tmp_path))
    assert [codes for _, codes in pages] == [{name} for name in names]
    assert [barcode(name) for name in ("", "X" * 41, "a\tb")] == [""] * 3


def test_a_phone_shows_the_list_then_one_cart_and_keeps_its_ticks(browser, carts, tmp_path):
    page = opened(browser, carts, tmp_path, **PHONE)
    assert page.locator("nav a").first.bounding_box()["y"] < 200
    assert page.locator(".sheet:visible").count() == 0
    page.locator("nav a").nth(1).tap()
    page.locator("#cart-2 input").check()
    page.reload()
    assert page.url.endswith("#cart-2")
    assert page.locator(".sheet:visible h3").all_inner_texts() == ["Cart 2, wave 1"]
    assert page.locator("#cart-2 input").is_checked()
    assert page.locator("input:checked").count() == 1
    assert page.locator("#cart-2 .shares div").all_inner_texts() == ["3 into Tote 1", "4 into Tote 2"]
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]

    carts.write(report=tmp_path / "tours.html")  # The next plan, under the same name.
    page.reload()
    assert page.locator("input:checked").count() == 0


def test_a_search_for_a_whole_name_finds_no_longer_one(browser, carts, tmp_path):
    page = opened(browser, carts, tmp_path)
    for wanted, numbers in {
        "cart 2": [2],
        "CART-2": [2],
        "2": [2],
        "cart 21": [],
        "N3": [2],
        "A-": range(1, 21),
    }.items():
        page.fill("#search", wanted)
        found = page.locator(".sheet:visible").evaluate_all("sheets => sheets.map(sheet => sheet.id)")
        assert found == [f"cart-{number}" for number in numbers], wanted
