"""Which orders share a cart, and which bins each cart takes from.

Start at `planning`; docs/development/cart-search.md explains.
"""
