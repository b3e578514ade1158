"""Traces a bad value back to where it is made, along a path that can really be taken."""
