"""What is particular to the paper: its numbers, tables, figures and claims."""
