"""Infers what each value can be, over the finished call graph."""
