"""One module for each family of operations that can fail."""
