"""What the rows and columns of an export mean. `warehouse/inputs.py` calls the steps, in their sequence.

Where the meaning is certain, a step acts, and notes it for the totals. Where a column very likely matters but only the
user knows how, `doubts` warns. All else is left as it is, and shown. Each step returns the table that is left, with
what it has worked out for each row among the table's `facts`:

- "sku", in the stock's spelling;
- "where": a stock row's place as it is written, or a line's order number;
- "needed": whether an order asks for a stock row's SKU;
- "quantity", in base units, less what is reserved or delivered;
- "date" and "expired", of the stock.
"""
