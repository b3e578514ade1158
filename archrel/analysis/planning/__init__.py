"""The plan: which changes to make, in which order, and in which words."""
