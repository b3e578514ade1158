"""Passes over one function's blocks: chances, dominators, guards, handlers, retries and paths."""
