"""Users' tables: from a file to sheets, from a sheet to the columns that are wanted, and from cells to values.

A header is a column's name in the file, and a field is what sprpss reads it as, such as "sku". A table's role is
"stock", "orders" or "locations". Start at `table`, and then follow a file through `reader`:

- `formats` turns the file into sheets, `headers` finds the column of each field, and `body` collects the rows.
  Where the headers are not enough, `columns_by_values` looks at the cells.
- `cells`, `quantity_cells` and `dates` turn cells into values. `vocabulary` knows the usual headers and words.
- `options` holds what the user said, `columns` sorts that by table and field, and `filters` leaves out rows.
- `advice` writes options into messages, and reads them back.
"""
