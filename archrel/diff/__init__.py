"""`archrel diff`: what a change does to the predicted reliability, and the gate on that."""
