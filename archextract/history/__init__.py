"""What git says of each function: how often it changed, and how often to fix a bug."""
