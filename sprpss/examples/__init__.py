"""Example instances and an example warehouse."""
