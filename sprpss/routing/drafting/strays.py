"""The codes that are no place to pick, and those that fit a style but lie in none of its racks."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from statistics import median_high

from sprpss.routing.drafting.code_parts import NEARLY_ALL
from sprpss.routing.drafting.locations import Placement
from sprpss.routing.tables.vocabulary import key
from sprpss.routing.warehouse.codes import cell_number, loose_key

_WORD = re.compile(r"[^\W\d_]{2,}")
# Whole words, and then beginnings of words, without accents.
_NO_PICKING = re.compile(
    r"qc|qa|rma|dmg|stg|rcv|recv|dock|door|pack|ship|hold|lost|stage|scrap|input|output|quai|"
    r"(receiv|receipt|return|retour|packing|packstation|shipping|staging|dispatch|despatch|inbound|outbound|quarant|"
    r"damage|defect|inspect|transit|virtual|missing|goodsin|goodsout|wareneingang|warenausgang|versand|sperr|"
    r"recep|expedi|devoluc|cuarentena).*"
)
# An aisle with this many times fewer codes than the typical one is a stray. So is a whole run of such names.
_FEWER_IN_AN_AISLE, _FEWER_IN_A_RUN = 25, 5


def no_place_to_pick(codes: Collection[str]) -> list[str]:
    """The codes with a word such as RETURNS. A word that most codes have is the name of the site."""
    words = {code: _WORD.findall(code) for code in codes}
    counts = Counter(word for found in words.values() for word in set(found))
    barred = {word for word, count in counts.items() if _NO_PICKING.fullmatch(key(word)) and count <= len(codes) / 2}
    if "QB" in counts:  # Then QA and QC are aisles.
        barred -= {"QA", "QC"}
    return [code for code, found in words.items() if not barred.isdisjoint(found)]


def in_racks(placements: Mapping[str, Placement]) -> dict[str, Placement]:
    """Without the strays. Each aisle goes by the commonest spelling of its name."""
    spellings = Counter(place.aisle for place in placements.values())
    commonest: dict[str, str] = {}
    name_of = {name: commonest.setdefault(loose_key(name), name) for name, _ in spellings.most_common()}
    sizes = Counter(name_of[place.aisle] for place in placements.values())
    aisles = set(_true_aisles(sizes)) if sizes else set()
    kept = {code: place for code, place in placements.items() if name_of[place.aisle] in aisles}
    if not kept:
        return {}
    cells = _true_cells([int(place.along) for place in kept.values()])
    return {code: place._replace(aisle=name_of[place.aisle]) for code, place in kept.items() if place.along in cells}


def _true_aisles(sizes: Counter[str]) -> Iterator[str]:
    """The names that are no strays. `sizes` has the number of codes for each."""
    # The size of the aisle in which the typical code lies, so that many small strays do not pull it down.
    typical = median_high(size for size in sizes.values() for _ in range(size))
    all_runs = list(runs([name for name, size in sizes.items() if size * _FEWER_IN_AN_AISLE >= typical]))
    shared_words = {word for run in all_runs if len(run) > 1 for word in _WORD.findall(run[0])}
    least = max(typical / _FEWER_IN_A_RUN, min(typical / 2, 3))
    for run in all_runs:
        # Beside aisles that are counted through, a lone word such as FLOOR is an area, which may lie anywhere.
        has_own_word = any(len(word) > 2 and word not in shared_words for word in _WORD.findall(run[0]))
        is_area = has_own_word and any(len(other) > 1 for other in all_runs)
        if not is_area and sum(sizes[name] for name in run) >= least:
            yield from run


def runs(names: list[str]) -> Iterator[list[str]]:
    """Names that count up at their end, as MZ1, MZ2 and MZ3 do. A run may skip one, as many skip the letter I."""
    by_stem: defaultdict[tuple[str, bool], list[tuple[int, str]]] = defaultdict(list)
    for name in names:
        end = re.search("[0-9]{1,12}$|[A-Za-z]$", name)
        stem, counter = (name[: end.start()], end[0]) if end else (name, "0")
        by_stem[stem.upper(), counter.isdigit()].append((cell_number(counter), name))
    for counted in by_stem.values():
        run: list[str] = []
        last = 0
        for number, name in sorted(counted):
            if run and number > last + 2:
                yield run
                run = []
            run.append(name)
            last = number
        yield run


def _true_cells(cells: list[int]) -> set[int]:
    """A few cells beyond a wide gap, such as 99 or 999, are no part of the rack. Nor is a 99 among 10, 20 and 30."""
    cells.sort()
    # Start from the range of nearly all cells, and widen it at each end until a wide gap comes.
    few = int(len(cells) * (1 - NEARLY_ALL))
    first, last = cells[few], cells[-1 - few]
    wide = max(10, (last - first) / 4)
    for cell in cells[-1 - few :]:
        last = cell if cell - last <= wide else last
    for cell in reversed(cells[:few]):
        first = cell if first - cell <= wide else first
    in_tens = sum(cell % 10 == 0 for cell in cells) >= NEARLY_ALL * len(cells)
    return {cell for cell in cells if first <= cell <= last and not (in_tens and cell % 10)}
