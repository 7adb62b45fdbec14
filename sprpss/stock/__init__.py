"""The stock. Start at `ledger`, which keeps it and knows which units go first.

`offer` puts a part of it before a solver. `timing` says how long picks take, and `zones` which zones an order needs.
"""
