"""What `nf`, `nf-factored` and `nf-pruned` share.

Start with graph.py and actions.py, which read a model's data from the network. first_path.py finds a starting tour, and
names.py describes the variables to a user. Only those two know of aisles.
"""
