"""The commands behind every figure in the docs. Each module is one benchmark; `harness` is what they share."""
