"""One rule is one file, whose `check` says what it finds in a comparison."""
