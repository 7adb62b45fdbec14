"""Rows of text from each kind of file that may hold a table.

Start at `sources`, which tells the kinds apart, and at `sheet`, which all of them are read into. Workbooks and HTML
tables pass through a `SheetGrid`, so that merged cells, hidden sheets and the limits work alike in all of them.
"""
