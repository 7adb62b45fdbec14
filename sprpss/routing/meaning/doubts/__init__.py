"""Warnings about columns that hold no field, and yet very likely decide what may be picked. Start at `review`.

A doubt needs a known header, a known word, or values that both tables share. Nothing is made of a column's pattern
alone, since a status looks just like a colour. And advice is spelt out only where it can drop nothing that is good.
"""
