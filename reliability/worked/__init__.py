"""A small model's derivation, step by step with its own numbers."""
