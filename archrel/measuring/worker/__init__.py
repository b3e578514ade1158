"""What runs in the project's own interpreter. It needs only Python 3.6's standard library."""
