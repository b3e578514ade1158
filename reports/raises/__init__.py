"""`archrel raises`: what can come out of a function, and from where."""
