"""An explanation, and its form on the terminal."""
