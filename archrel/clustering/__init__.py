"""`archrel cluster`: clusters one of Bunch's dependency files."""
