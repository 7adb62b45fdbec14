"""Reading and writing files.

Start with `instances`, which has `read` and `write`. The formats are in `json_text`, `mainz` and `gtsplib`. Below
those, and for all other folders too, `text` reads and decodes every input, and `atomic` writes every output.
"""
