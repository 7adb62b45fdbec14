"""Small plain GTSPs and graph floors, with optima by enumeration."""

import itertools
import math
import random

import sprpss


def random_gtsp(seed, nodes=10):
    """Distances with zeros and ties that break the triangle inequality, or points in the plane."""
    rng = random.Random(seed)
    points = [(rng.random() + rng.randrange(3), rng.random()) for _ in range(nodes)]
    draw = rng.choice([lambda a, b: rng.randrange(6), lambda a, b: rng.randrange(1000), math.dist])
    distances = [[0] * nodes for _ in range(nodes)]
    for i, j in itertools.combinations(range(nodes), 2):
        distances[i][j] = distances[j][i] = draw(points[i], points[j])
    count = rng.randint(2, min(nodes, 7))
    homes = [*range(count), *(rng.randrange(count) for _ in range(nodes - count))]
    rng.shuffle(homes)
    return sprpss.GtspInstance(distances, [[i for i in range(nodes) if homes[i] == h] for h in range(count)])


def cycles_on(nodes):
    first, *rest = nodes
    return ([first, *order] for order in itertools.permutations(rest) if order <= order[::-1])


def gtsp_tours(instance):
    return (tour for nodes in itertools.product(*instance.clusters) for tour in cycles_on(nodes))


def shortest_cycle(instance):
    distances = instance.distances.tolist()
    return min(sum(distances[tour[at - 1]][node] for at, node in enumerate(tour)) for tour in gtsp_tours(instance))


def random_floor(seed):
    """A connected graph with loops, parallel edges, zero lengths, and perhaps stock at the depot and several ends."""
    rng = random.Random(seed)
    names = [f"n{number}" for number in range(rng.randint(1, 7))]
    pairs = [(rng.choice(names[:at]), name) for at, name in enumerate(names) if at]
    pairs += [rng.choices(names, k=2) for _ in range(rng.randint(0, 4))]
    edges = [[a, b, *rng.choice([[], [], [0], [rng.randrange(40) / 4]])] for a, b in pairs]
    layout = {"nodes": {name: [rng.randrange(9), rng.randrange(9)] for name in names}, "edges": edges, "depot": "n0"}
    if rng.random() < 0.5:
        layout["ends"] = rng.choices(names, k=rng.randint(1, 3))
    stock = [{"sku": rng.choice("abcd"), "node": rng.choice(names), "quantity": rng.randint(1, 3)} for _ in range(9)]
    held = {row["sku"]: sum(other["quantity"] for other in stock if other["sku"] == row["sku"]) for row in stock}
    return {"layout": layout, "stock": stock, "order": {sku: rng.randint(1, min(4, n)) for sku, n in held.items()}}


def shortest_walk(data):
    """The optimum on a graph floor: relax the walkways between states (node, nodes seen) until nothing changes."""
    layout, points = data["layout"], data["layout"]["nodes"]
    edges = [(a, b, rest[0] if rest else math.dist(points[a], points[b])) for a, b, *rest in layout["edges"]]
    edges += [(b, a, length) for a, b, length in edges]
    waiting = [(layout["depot"], frozenset([layout["depot"]]))]
    walked = {waiting[0]: 0}
    for here, seen in waiting:
        for a, b, length in edges:
            if a == here and walked[here, seen] + length < walked.get(state := (b, seen | {b}), math.inf):
                walked[state] = walked[here, seen] + length
                waiting.append(state)

    def fills(seen):
        rows = [row for row in data["stock"] if row["node"] in seen]
        return all(sum(row["quantity"] for row in rows if row["sku"] == sku) >= n for sku, n in data["order"].items())

    ends = layout.get("ends") or [layout["depot"]]
    return min(length for (here, seen), length in walked.items() if here in ends and fills(seen))
