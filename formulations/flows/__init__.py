"""What `nf`, `nf-factored` and `nf-pruned` share. Only first_path.py and names.py know of aisles."""
