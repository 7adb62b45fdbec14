"""Users' tables: from a file to sheets, from a sheet to the columns that are wanted, and from cells to values."""
