"""The two sides of a comparison: revisions, folders and saved results."""
