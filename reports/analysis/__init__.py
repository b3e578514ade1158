"""The result of `analyze`, and its forms as text."""
