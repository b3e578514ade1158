"""Finds the operations that can fail, and the handlers that their exceptions meet."""
