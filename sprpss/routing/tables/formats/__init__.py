"""Rows of text from each kind of file that may hold a table.

Start at `sources`, which tells the kinds apart. Every workbook and page is read into a `Grid`, so that merged cells,
hidden sheets and the limits work alike in all of them.
"""
