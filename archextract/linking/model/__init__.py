"""What is known before any value moves: modules, names, classes and annotations."""
