"""Our own exact solver for the network of `nf`."""

from sprpss.backends.native.search import load, solve

__all__ = ["load", "solve"]
