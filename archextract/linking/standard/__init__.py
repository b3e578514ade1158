"""What the standard library does with the project's classes and functions."""
