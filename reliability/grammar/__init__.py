"""Models of kind "grammar": components that call each other in order, and recursively."""
