"""`sprpss serve`: a thin shell around `route` that stores nothing. Start reading in app.py.

A request passes the `gate`, and its body goes unread to a worker of the `pool`. There one of the `jobs` checks it
against the `schema`, and calls the library. `office` is the page.
"""
