"""The HTML report: the totals, then each tour's map and pick list."""

from collections.abc import Iterable, Iterator
from itertools import islice

from sprpss.pictures import TourMaps
from sprpss.pictures.page import escape, figure, page, table
from sprpss.routing.output.results import Cell, Results
from sprpss.routing.planning.tours import RoutedOrder, Tote
from sprpss.routing.warehouse.floor_plans import floor_plan

MOST_TOURS = 20_000
# Each group of tours is a <details>. A closed one costs the browser no layout.
GROUP = 50
_LISTED_SHORT = 20

_STYLE = """
.totals td + td, .totals th + th { text-align: right }
.totals tbody tr:first-child { font-weight: 600 }
.tools { position: sticky; top: 0; z-index: 1; background: #fff; padding: 8px 0; border-bottom: 1px solid #c4cad3 }
.tools input { font: inherit; padding: 2px 6px; width: 18em; max-width: 100% }
.tools button { font: inherit }
summary { cursor: pointer; padding: 4px 0; overflow-wrap: anywhere }
.sheet { border-top: 1px solid #c4cad3; padding-bottom: 8px; scroll-margin-top: 50px }
.sheet h3 { margin: .6em 0 0 }
.sheet p { margin: .2em 0; max-width: none }
.short { color: #b3261e }
.code, .sheet h3 { white-space: nowrap }
.sheet h3, .sheet .short { overflow-x: auto }
.totes { display: flex; flex-wrap: wrap; gap: 4px 16px; list-style: none; margin: .4em 0; padding: 0 }
.tote { display: inline-block; min-width: 1.6em; text-align: center; border: 1.5px solid; border-radius: 4px }
.picks .tote + small { display: inline; margin-left: 0 }
.on-cart th span { display: none }
.on-cart td:last-child { white-space: nowrap }
.picks td { padding-block: 4px }
.picks strong { font-size: 1.1em }
.picks small { display: block; font-size: .9em; color: #46505e; max-width: 24em }
.picks label { white-space: nowrap }
.picks input { width: 1.2em; height: 1.2em; margin: 0 .4em 0 0; vertical-align: -.2em }
.picks tr:has(:checked) { color: #7b8593 }
@media screen and (max-width: 600px) {
  body { padding-inline: 10px }
  .totals th, .totals td { padding-inline: 4px }
  .totals td + td { white-space: nowrap }
  .sheet .table { width: 100% }
  .picks, .picks thead, .picks tbody { display: block }
  .picks tr { display: grid; grid-template-columns: 3.6em 1fr auto; padding: 4px 0; border-bottom: 1px solid #dfe3e9 }
  .picks th, .picks td { padding: 0 4px; border: 0; overflow-x: auto }
  .picks td:nth-child(3) { grid-area: 2 / 2 / 3 / 4 }
  .picks th:nth-child(3) { display: none }
  .on-cart tr { grid-template-columns: 3.6em 1fr auto 3em }
  .on-cart td:nth-child(3) { grid-area: 2 / 2 / 3 / 5 }
  .picks .tote + small { display: none }
}
@media print {
  summary, .searching .overview, .searching .legend { display: none }
  .sheet { break-before: page; break-inside: auto; border-top: 0 }
  .sheet h3 { font-size: 20px }
  .sheet .row { display: block }
  .sheet svg { max-height: 85mm; width: auto }
  .picks { width: 100%; font-size: 13px }
  .picks small { display: inline-block; max-width: none; margin-left: 1em }
  .totes ~ .row svg { max-height: 60mm }
  .on-cart td { padding-block: 1px }
  .on-cart th span { display: inline }
  .picks input { appearance: none; border: 1.5px solid #1c2430 }
  .picks input:checked { appearance: auto }
}
"""
_SCRIPT = """
const groups = [...document.querySelectorAll("details")].map(group => ({
  group, sheets: [...group.querySelectorAll(".sheet")].map(sheet => ({sheet}))
}));
const search = document.getElementById("search"), count = document.getElementById("count");
const words = sheet => [...sheet.querySelectorAll("h3, .short, .code, .picks small")]
  .map(part => part.textContent).join("\\n").toLowerCase();
search.addEventListener("input", () => {
  const wanted = search.value.trim().toLowerCase();
  let found = 0;
  for (const {group, sheets} of groups) {
    const before = found;
    for (const entry of sheets) {
      entry.sheet.hidden = !(entry.words ??= words(entry.sheet)).includes(wanted);
      found += !entry.sheet.hidden;
    }
    group.hidden = found == before;
    group.open = before < %(group)d;
  }
  count.textContent = wanted ? `${found.toLocaleString("en")} found` : "";
  document.body.classList.toggle("searching", wanted != "");
});
let onlyOpen = false, opened = [];
document.getElementById("print").addEventListener("click", () => { onlyOpen = true; print() });
addEventListener("beforeprint", () => {
  opened = onlyOpen ? [] : groups.filter(({group}) => !group.open);
  opened.forEach(({group}) => group.open = true);
});
addEventListener("afterprint", () => { opened.forEach(({group}) => group.open = false); onlyOpen = false });
"""
_TOOLS = (
    '<div class="tools screen"><input id="search" type="search" aria-label="Search" '
    'placeholder="Find an order, SKU, lot or bin"> <button id="print">Print the open groups</button> '
    '<span id="count" role="status"></span></div>'
)


def report_page(results: Results, tours: Iterable[RoutedOrder]) -> Iterator[str]:
    """The page, piece by piece. `tours` are those of `results`."""
    return page("Pick tours", _body(results, iter(tours)), _STYLE, _SCRIPT % {"group": GROUP})


def _body(results: Results, tours: Iterator[RoutedOrder]) -> Iterator[str]:
    total = len(results.tours)
    maps = TourMaps(results.warehouse.layout, plan=floor_plan(results.warehouse))
    yield f'<div class="overview">{"".join(_overview(results))}</div>'
    yield f'{maps.shared}<div class="legend"><h2>Tours</h2>{figure(maps.legend)}</div>{_TOOLS}'
    if total > MOST_TOURS:
        cut = f"The report shows the first {MOST_TOURS:,} of {total:,} tours. Its totals and the tables cover all."
        results.reading.warn(cut)
        yield f'<p class="short">{cut}</p>'
    for start in range(0, min(total, MOST_TOURS), GROUP):
        group = list(islice(tours, min(GROUP, MOST_TOURS - start)))
        title = f"{start + 1:,} to {start + len(group):,}: {_code(_name(group[0]))} … {_code(_name(group[-1]))}"
        yield f"<details{'' if start else ' open'}><summary>{title}</summary>"
        yield from (_sheet(results, maps, tour) for tour in group)
        yield "</details>"


def _overview(results: Results) -> Iterator[str]:
    yield f"<p>{escape(results.outcome())}</p>"
    yield f'<div class="totals">{table(["Routed by", "Walk", "sprpss saves"], results.comparison())}</div>'
    yield f"<p>{escape(results.basis())}</p><p>{'<br>'.join(map(escape, results.reading.notes))}</p>"
    yield from (f'<p class="short">Warning: {escape(warning)}</p>' for warning in results.reading.warnings)
    if short := [tour for tour in results.orders if tour.missing]:
        yield "<h2>Short orders</h2>"
        rows = "".join(f"<tr><td>{_code(tour.order)}<td>{_missing(tour)}" for tour in short[:_LISTED_SHORT])
        yield f'<div class="table"><table><thead><tr><th>Order<th>Missing<tbody>{rows}</table></div>'
        if len(short) > _LISTED_SHORT:
            yield f"<p>And {len(short) - _LISTED_SHORT:,} more. Search for <code>missing:</code> to see all.</p>"


def _sheet(results: Results, maps: TourMaps, tour: RoutedOrder) -> str:
    title = f"Cart {tour.cart}{f', wave {tour.wave}' if tour.wave else ''}" if tour.cart else f"Order {tour.order}"
    parts = [f"<h3>{escape(title)}</h3><p>{escape(_lengths(results, tour))}</p>"]
    if tour.cart:
        parts.append(_totes(tour))
    elif tour.missing:
        parts.append(f'<p class="short">Missing: {_missing(tour)}</p>')
    if tour.picks:
        tour_map = figure(maps.svg(tour.path, tour.picks, [results.ledger.rows[row] for row in tour.candidates]))
        parts.append(f'<div class="row">{tour_map}{_pick_list(results, tour)}</div>')
    return f'<section class="sheet">{"".join(parts)}</section>'


def _name(tour: RoutedOrder) -> str:
    return f"cart {tour.cart}" if tour.cart else tour.order


def _totes(tour: RoutedOrder) -> str:
    """The orders by tote, for the picker who sets the cart up, and what any of them lacks."""
    totes = list(enumerate(tour.totes, 1))
    listed = "".join(f'<li><b class="tote">{number}</b> {_code(tote.order)}' for number, tote in totes)
    short = [f'<p class="short">Tote {number}, missing: {_missing(tote)}</p>' for number, tote in totes if tote.missing]
    return f'<ul class="totes" aria-label="Totes">{listed}</ul>{"".join(short)}'


def _code(text: object) -> str:
    """A code stays on one line, since half of one is another code."""
    return f'<span class="code">{escape(text)}</span>'


def _missing(tour: RoutedOrder | Tote) -> str:
    return "; ".join(_code(f"{units} x {sku}") for sku, units in tour.missing.items())


def _pick_list(results: Results, tour: RoutedOrder) -> str:
    """All else about a pick stands with its SKU. On a phone, that cell goes below the location and the quantity."""
    header = results.picks_header()
    labels = {"hall": "Hall", "lot": "Lot", "date": "Date", **{name: name for name in results.kept_header}}
    picks = (dict(zip(header, row, strict=True)) for row in results.picks_of([tour]))
    rows = "".join(_pick_row(pick, labels, on_cart=bool(tour.cart)) for pick in picks)
    titles = "<th>Step<th>Location<th>SKU<th class=n>Quantity"
    if tour.cart:  # In print the titles come again on each page, so they say which cart a second page belongs to.
        titles += f"<th>Tote<span> on cart {tour.cart}</span>"
    kind = "picks on-cart" if tour.cart else "picks"
    return f'<div class="table"><table class="{kind}"><thead><tr>{titles}<tbody>{rows}</table></div>'


def _pick_row(pick: dict[str, Cell], labels: dict[str, str], on_cart: bool) -> str:
    lines = [escape(pick["description"])] if pick.get("description") else []
    for column, title in labels.items():
        if cell := pick.get(column):
            # A kept cell may be a sentence, which needs to break.
            words = [cell] if column == "lot" else str(cell).split(" ")
            lines.append(f"{escape(title)} {' '.join(map(_code, words))}")
    details = "".join(f" <small>{line}</small>" for line in lines)
    tote = f'<td><b class="tote">{pick["tote"]}</b> <small>{_code(pick["order"])}</small>' if on_cart else ""
    return (
        f'<tr><td><label><input type="checkbox">{pick["step"]}</label>'
        f'<td class="code"><strong>{escape(pick["location"])}</strong>'
        f"<td>{_code(pick['sku'])}{details}<td class=n><strong>{pick['quantity']}</strong>{tote}"
    )


def _lengths(results: Results, tour: RoutedOrder) -> str:
    if tour.length is None or tour.baseline is None:
        return "No tour was found within the time limit." if tour.status == "unknown" else "Not picked."
    rule = "" if results.policy == "optimal" else f" under the policy {results.policy}"
    proof = f"proved shortest{rule}" if tour.bound == tour.length else "not proved shortest"
    others = {"usual practice": tour.baseline, **tour.policies}
    listed = [
        f"{name} {results.distance(length)}"
        for name, length in others.items()
        if name != results.policy and length is not None
    ]
    return f"Length {results.distance(tour.length)}, {proof}. For comparison: {', '.join(listed)}."
