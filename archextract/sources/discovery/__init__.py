"""Which files under a path belong to the system."""
