"""Sales history, from the rows of an export to one row for each product, market and period."""
