"""Jupyter notebooks, read as one script of their code cells."""
