"""Our own exact solver for the network of `nf`. docs/development/native.md explains it.

`search` plans the rounds, and `tree` branches within one. `refinement` runs the compiled `loop` of `pricing`, `pruning`
and `splitting` on a `diagram`. The `incumbent` keeps the best tour, which `repair` improves.
"""
