"""Readers that turn measurements into evidence about a program's functions."""
