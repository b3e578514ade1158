"""What the readers of all kinds of model share: checks, places and parameters."""
