"""What the user can set, where it is read from, and how it is checked."""
