"""A worksheet and its answer key, as pages to print."""
