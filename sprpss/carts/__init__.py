"""Which orders share a cart, which bins each cart takes from, and which picker walks it when.

Start at `workload`, which is the problem, and `planning`, which solves it. docs/development/cart-search.md explains.

- `walker` gives carts their exact tours, `bounds` bounds a plan, and `verification` checks it.
- `large_waves` cuts a workload into parts, and `search` runs the `annealing` and the `partitioning` on each.
- A trial cart is measured by `bitmap_lengths` or by `trial_tours`, as `suitability` decides.
- `schedule` hands the tours to the pickers. `roster` is its quick form for the annealing.
"""
