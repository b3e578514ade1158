"""Graphs and clusterings, in the formats that other tools read."""
