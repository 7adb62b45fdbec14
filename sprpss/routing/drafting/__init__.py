"""A layout from what a warehouse has: location codes, columns such as aisle and bay, or coordinates.

Start at `drafts`, which chooses among `from_codes`, `from_columns` and `from_coordinates`. Codes are cut into `parts`,
get a meaning in `styles`, and lose their `strays`.
"""
