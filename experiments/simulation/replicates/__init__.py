"""One replicate: its samples, a method's fit and intervals, and the record of them."""
