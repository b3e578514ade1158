"""Benchmarks against outside truth. Run one as `python -m benchmarks.NAME`."""
