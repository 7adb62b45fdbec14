"""What the MIP solvers share. Nothing here knows a warehouse. Start at `driver`, which takes a solve through its steps.

    matrix           the Pyomo model as arrays, from its `terms` and its `bounds`
    scaling          costs in a range that suits a solver's tolerances
    task             what a backend's own search is then asked, and what it answers

A model with `lazy_rows` is first cut down at the `root`, with an objective from `coarsening`. A solver that takes no
rows during its search then goes through the `cut_loop`.

Ctrl-C and the time limit stop a solver by `running` it on a thread, or in a `worker` process where it does not listen.
`options` reads the values of a user's options.
"""
