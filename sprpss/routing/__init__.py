"""`sprpss route`: from a warehouse's layout, stock and orders to pick lists.

tables/ and warehouse -> inputs -> inventory -> tours -> routes -> report, with batch in charge.
"""
