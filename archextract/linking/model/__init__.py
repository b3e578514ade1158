"""What is known before any constraint is solved: modules, names, classes and annotations."""
