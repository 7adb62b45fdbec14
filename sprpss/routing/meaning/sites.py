"""One run is one site, since two warehouses may use the same location codes."""

from sprpss.basics.fields import shown
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.advice import option
from sprpss.routing.tables.cells import plain
from sprpss.routing.tables.table import Table, counted, listed, rows_named
from sprpss.routing.tables.texts import distinct


def with_site_as_in(orders: Table, stock: Table) -> Table:
    """Where the orders have the header of the stock's site, that is their site too."""
    if "site" in stock and "site" not in orders.chosen:
        for at, header in enumerate(orders.headers):
            if vocabulary.key(header) == vocabulary.key(stock.title("site")):
                return orders.with_field("site", at)
    return orders


def ordered_site(orders: Table) -> str | None:
    """The orders' site, if they name just one."""
    sites = _sites(orders)
    if len(sites) > 1:
        orders.warn(
            f"the column {orders.header('site')} names the sites {listed(sites)}, but all orders are picked in one; "
            f"{_advice_to_choose(orders, sites)}"
        )
    return sites[0] if len(sites) == 1 else None


def at_site(stock: Table, site: str | None) -> Table:
    """The stock of the orders' site."""
    sites = _sites(stock)
    if site is None or not sites:
        return stock
    if plain(site) not in map(plain, sites):
        if len(sites) == 1:
            stock.warn(
                f"the stock is at {shown(sites[0])} by the column {stock.header('site')}, but the orders are for "
                f"{shown(site)}; if that is the same, ignore the sites with --column site="
            )
        return stock
    if len(sites) == 1:
        return stock
    written = stock.texts("site")
    if blank := [stock.numbers[row] for row, name in enumerate(written) if not name and stock.is_needed(row)]:
        stock.warn(f"left out stock without a site in the column {stock.header('site')}: {rows_named(blank)}")
    here = {name for name in distinct(written) if plain(name) == plain(site)}
    kept = [name in here for name in written]
    others = counted(kept.count(False), "stock row")
    stock.note(f"The orders are for the site {shown(site)}, which leaves out {others}.")
    return stock.only(kept)


def check_one_site(stock: Table) -> None:
    """Stock of several sites is an error, once the filters and the orders' site have left out what they can."""
    sites = _sites(stock)
    if len(sites) > 1 and any(stock.facts["needed"]):
        raise stock.error(
            f"the column {stock.header('site')} has stock of the sites {listed(sites)}, and the orders "
            f"do not name one of them alone; {_advice_to_choose(stock, sites)}",
            field="site",
        )


def _sites(table: Table) -> list[str]:
    """Each site in its first spelling."""
    spellings: dict[str, str] = {}
    for name in distinct(table.texts("site")) if "site" in table else ():
        spellings.setdefault(plain(name), name)
    return list(filter(None, spellings.values()))


def _advice_to_choose(table: Table, sites: list[str]) -> str:
    only = option("--only", f"{table.title('site')}={sites[0]}")
    return f"choose one, as with {only}, or, if they share one floor, give --column site="
