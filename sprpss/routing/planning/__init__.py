"""Which stock each order gets, and the tour that collects it.

Start at `orders`, which routes them one by one, the small ones on the `fast_path`. Where there are zones or --split,
`parts` cuts each order first. That settles what each order gets. `cart_run` then puts them on carts, and `timetable`
hands the tours to the pickers. `tours` has the result, a `RoutedOrder`.
"""
