"""The user's warehouse: its layout file, its location codes, its stock and its orders.

Start at `layout_file`, which reads a `Warehouse` with the help of the other `layout_` files. A warehouse has one `hall`
or several, and a `locator` that finds a code in them by its `patterns`. Several halls are solved as a `hall_graph`.

Then `inputs` reads the two tables. Their rows get `row_places` and `bins`, and become the `stock` and the `orders`,
both in `whole_units`. On that way a location code takes three forms:

- `Where` the layout puts it: a `Spot` in a hall, or a node's name.
- Its `Place` on the floor that the solvers see: an aisle's number and a position, or a node.
- Its `Bin`: the place together with the code, since several bins may share a place.
"""
