"""What every stage shares: a table of text cells, and the words, numbers and dates in them."""
