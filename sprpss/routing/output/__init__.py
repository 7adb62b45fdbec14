"""What a run hands back. Start at `routes`, which is what the caller gets.

It makes the tables of `picks` and the `summary`, the `totals` and the `report` from the `results`.
"""
