"""The page, in a real browser."""

import csv
import json
import re
import tomllib

import openpyxl
import pytest

import sprpss
from benchmarks.harness.server import HOST, serving
from tests.browser import chromium, printed
from tests.routing.small import NAMED
from tests.server.calls import large_wave


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    """It must ask nothing of any other address, and log no error."""
    address, faults = f"http://{HOST}:{server.port}/", []
    page = browser.new_page()
    page.set_default_timeout(300_000)  # A first plan may have to compile the kernels.
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    page.on(
        "request", lambda request: request.url.startswith((address, "blob:", "data:")) or faults.append(request.url)
    )
    page.goto(address)
    yield page
    page.close()
    assert faults == []


def settled(page):
    page.wait_for_selector("#status:empty", state="attached")
    return page.inner_text("#failure")


def enter(page, label, value):
    page.get_by_label(re.compile(rf"^\s*{label}")).fill(str(value))
    page.keyboard.press("Tab")
    assert settled(page) == ""


def downloaded(page, name, folder):
    with page.expect_download() as download:
        page.get_by_text(name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_two_exports_to_cart_sheets(page, tmp_path):
    bins = [f"{aisle}-{cell:02}-1" for aisle in "ABCD" for cell in range(1, 11)]
    book = openpyxl.Workbook()
    book.active.append(["Bin", "SKU", "Wieviel", "Frozen <b>"])
    for code in bins:
        book.active.append([code, f"P{code[0]}{code[2:4]}", 9, "x"])
    book.save(stock := tmp_path / "stock.xlsx")
    orders = tmp_path / "orders.csv"
    orders.write_text("Order;SKU;Qty\nSO-1;PA03;2\nSO-2;PD05;1\nSO-3;PA03;4\n<i>4;PD02;1\n")

    page.set_input_files("#stock", stock)
    drop = """([name, text]) => {
        const dropped = new DataTransfer();
        dropped.items.add(new File([text], name));
        return dropped;
    }"""
    page.dispatch_event(
        "#orders", "drop", {"dataTransfer": page.evaluate_handle(drop, [orders.name, orders.read_text()])}
    )
    assert settled(page) == ""
    assert "Placed 40 of 40 locations in 4 aisles" in page.inner_text("#map")
    assert "no column for the quantity" in page.inner_text("#problems")
    page.get_by_label("Wieviel in the stock").select_option("quantity")
    assert (settled(page), page.locator("#problems .error").count()) == ("", 0)

    enter(page, "From one aisle to the next", 4)
    enter(page, "From one cell to the next", 2)
    enter(page, "The first cell's y", 2)
    page.get_by_label("These distances are measured").check()
    enter(page, "Orders on a cart", 2)
    enter(page, "Walking speed", 0.5)
    enter(page, "Pickers", 2)
    page.get_by_role("button", name="Plan").click()
    assert settled(page) == ""
    assert "4 orders: 4 filled. 2 carts" in page.inner_text("#totals")

    # A-03 is 6 into the first aisle. D-05 is 10 into an aisle that is 12 away, and D-02 lies on the way.
    summary = list(csv.DictReader(downloaded(page, "summary.csv", tmp_path).read_text("utf-8-sig").splitlines()))
    assert {(row["orders"], row["length"], row["seconds"]) for row in summary} == {
        ("SO-1; SO-3", "12", "24"),
        ("SO-2; <i>4", "44", "88"),
    }
    assert {row["picker"] for row in summary} == {"1", "2"}
    layout = downloaded(page, "Save the layout", tmp_path)
    assert sprpss.route(layout, stock, orders, cart_orders=2).length == 12 + 44
    assert "guessed" not in tomllib.loads(layout.read_text())
    assert "A-03-1,PA03,3,x" in downloaded(page, "stock-left.csv", tmp_path).read_text()

    preview = page.query_selector("#sheets").content_frame()
    preview.wait_for_selector("body.scripted")
    preview.evaluate("window.print = () => document.body.classList.add('printed')")
    page.get_by_text("Print the sheets").click()
    preview.wait_for_selector("body.printed")
    assert page.locator("main b:text-is('Frozen'), main i").count() + preview.locator("i").count() == 0
    sheets = page.context.browser.new_page()
    sheets.goto(downloaded(page, "sheets.html", tmp_path).as_uri())
    on_paper = {frozenset(codes - {"CART-1", "CART-2"}): text for text, codes in printed(sheets) if codes}
    assert on_paper.keys() == {frozenset(["SO-1", "SO-3"]), frozenset(["SO-2", "<i>4"])}
    assert "A-03-1 PA03 6 2 into Tote 1 4 into Tote 2" in on_paper[frozenset(["SO-1", "SO-3"])]

    # The next day, the saved layout brings the measures and the columns back.
    page.reload()
    page.set_input_files("#layout-file", layout)
    page.set_input_files("#stock", stock)
    assert settled(page) == ""
    assert page.get_by_label("From one aisle to the next").input_value() == "4"
    assert page.get_by_label("Wieviel in the stock").input_value() == "quantity"


def test_the_example_from_the_keyboard_alone(page):
    def tab_to(selector):
        for _ in range(200):
            page.keyboard.press("Tab")
            if page.evaluate("wanted => document.activeElement.matches(wanted)", selector):
                return
        raise AssertionError(f"the keyboard does not reach {selector}")

    tab_to("#stock")
    tab_to("#example")
    page.keyboard.press("Enter")
    assert settled(page) == ""
    tab_to("[name='Depot: Its x']")
    page.keyboard.type("3")
    page.keyboard.press("Tab")
    assert settled(page) == ""
    assert page.evaluate("document.activeElement.name") == "Depot: Its cross-aisle"
    tab_to("#plan")
    page.keyboard.press("Enter")
    assert settled(page) == ""
    assert "8 orders: 8 filled. 2 carts" in page.inner_text("#totals")
    tab_to("#print")
    assert tomllib.loads(page.input_value("#layout-text"))["depot"] == {"x": 3, "cross_aisle": "front"}
    enter(page, "Orders on a cart", 3)
    assert page.is_hidden("#result")  # Nobody should print a plan for other carts.


def test_a_button_follows_the_advice_of_a_warning(page, saved):
    page.set_input_files("#layout-file", saved(NAMED))
    page.set_input_files("#stock", saved("sku,location,quantity,Type\na,A-1,5,Hold\nb,B-1,5,Rope\n", "stock.csv"))
    page.set_input_files("#orders", saved("order,sku,quantity\n1,a,1\n", "orders.csv"))
    assert (settled(page), json.loads(page.input_value("#layout-text"))) == ("", NAMED)
    assert "out with \u201cLeave out the rows whose 'Type' is 'Hold'\u201d" in page.inner_text("#problems")
    page.get_by_role("button", name="Leave out the rows whose 'Type' is 'Hold'").click()
    assert (settled(page), page.inner_text("#problems")) == ("", "No problems found.")
    page.click("#plan")
    assert (settled(page), "1 short" in page.inner_text("#totals")) == ("", True)


def test_a_long_plan_shows_its_progress_and_can_be_stopped(page, saved):
    stock, orders = large_wave()
    page.set_input_files("#layout-file", saved(NAMED))
    page.set_input_files("#stock", saved(stock, "stock.json"))
    page.set_input_files("#orders", saved(orders, "orders.json"))
    enter(page, "Seconds to search", 100)
    page.click("#plan")
    page.wait_for_selector("#step:text('Forming carts')")
    page.wait_for_selector("#progress[value]:not([value='0'])")
    page.click("#stop")
    assert (settled(page), page.is_hidden("#planning"), page.is_hidden("#result")) == ("", True, True)


def test_the_page_asks_for_the_token_and_uses_the_servers_layout(browser, saved):
    with serving("--workers", "1", "--layout", str(saved(NAMED)), environment={"SPRPSS_TOKEN": "sesame"}) as server:
        page = browser.new_page()
        page.goto(f"http://{HOST}:{server.port}/")
        page.set_input_files("#orders", saved("order,sku,location,quantity\n1,a,B-2,1\n", "orders.csv"))
        assert settled(page) == "Enter this server's token."
        enter(page, "This server's token", "sesame")
        assert json.loads(page.input_value("#layout-text")) == NAMED
        page.close()
