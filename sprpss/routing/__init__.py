"""`sprpss route`: from a warehouse's layout, stock and orders to pick lists.

Start at `run`, which calls the folders in turn: `tables` reads the files, `meaning` decides what their rows say,
`warehouse` puts them on the floor, `planning` finds the tours, and `output` hands them back. Beside these, `drafting`
guesses a layout, and `checking` lists a site's problems without routing.
"""
