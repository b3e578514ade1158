"""Which exceptions leave each function, by which way, and how they end."""
