"""Warnings about columns that hold no field, and yet very likely decide what may be picked. Start at `review`.

A doubt needs a known header or word, or values that bear on the quantities, the bins or the other table. Unknown words
are not enough, since a status looks just like a colour. Advice is spelt out only where it can drop nothing good.
"""
