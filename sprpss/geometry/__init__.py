"""Walking a floor: distances, walks, and the check of every tour.

Start with `floor_base`, which says what a `Floor` can be asked. `floor.floor_of(layout)` gives the right kind:

- `aisle_floor` for parallel aisles that are all open, where a distance is a formula;
- `searched_floors` for a graph or closed stretches, where it takes a search. That runs on `walkways`, and `corridors`
  saves most searches. `lattice` has the open parts of parallel aisles as arrays.

Every floor hands its distances to compiled code as an `atlas`.

A solver's answer becomes a tour in `touring`, if it is a sequence of stops, or else in `picking`. Between parallel
aisles, the tour's path is a list of `corners`. `policies` has the walks of the routing policies, and `verification`
checks every tour. `stubs` turns the time spent at a bin into a length.
"""
