"""From a problem to a verified solution. `entry` has the public `solve`; start there, and go on to `instances`.

instances   solves an instance: `pairing` says which formulations and backends may run it, `methods` tries them
            in the order of their `estimates`, and the result is then judged and verified
models      builds a Pyomo model for a user, solves it once it has been changed, or gives its LP bound
exporting   writes such a model to a file
plain_gtsp  solves a GTSP that has no warehouse
quickest    finds the tour of least time, where picking takes time too
"""
