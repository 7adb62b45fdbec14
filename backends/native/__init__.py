"""Our own exact solver for the network of `nf`. Read docs/development/native.md first, and then `search`.

Each file here calls the next:

    backend          takes a network, and returns the outcome
    search           runs quick rounds, each up to a cutoff; nearly every order ends here
    hard_search      otherwise adds `cuts`, and lets dives and longer rounds take turns
    branching_tree   runs one such round, and branches where a diagram grows too large, by the `branching_rules`
    refinement       refines one diagram until no path is left, for a quick round, a dive or a branch
    refinement_loop  is its compiled loop: `pruning`, `splitting` on one SKU, and `pricing`, again and again

To split is to copy nodes within one diagram. To branch is to make two diagrams of one. All of these files share:

    diagram          the network, as the search has pruned and split it
    incumbent        the best tour so far, which `repair` improves
    length_step      the step that divides all tour lengths, and so how near a bound must come to prove one
    sampling         prices for a diagram that is too large to price in the loop
    log              what `-v` and an observer are told

Work is measured as effort: the sum of the sizes of the diagrams that were passed over. Unlike seconds, that is the same
on every run. Lengths and bounds leave out the network's offset. `few` is a second method, which needs no network.
"""
