"""Joins the facts of all files into one program, and resolves its calls."""
