"""What one file does with functions, classes and instances, reduced to compact operations."""
