"""A solved model for the terminal, a page, a spreadsheet or another program."""
