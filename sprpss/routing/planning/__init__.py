"""Which stock each order gets, and the tour that collects it.

`orders` routes them one by one, the small ones on the `fast_path`. That settles what each order gets, and `cart_run`
then puts them on carts.
"""
