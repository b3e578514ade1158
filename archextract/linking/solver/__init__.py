"""Moves values through the program until nothing changes."""
