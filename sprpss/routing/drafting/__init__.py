"""A layout from what a warehouse has: location codes, columns such as aisle and bay, or coordinates.

Start at `entry`. It makes a `survey` of the tables' `locations`, and lets one of `from_codes`, `from_columns` and
`from_coordinates` fill in the `draft`. The first two lay out a `hall_of_cells`, and the last a `hall_of_points`.

Codes are read in `code_placements`: they are split into `code_parts`, get a meaning in `code_styles`, and lose their
`strays`.
"""
