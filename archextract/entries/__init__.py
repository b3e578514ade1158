"""Where runs start, and how often at each place."""
