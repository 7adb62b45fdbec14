"""The stock: `ledger` keeps it and knows which units go first, and `offer` puts a part of it before a solver."""
