"""Fits the fault model, and validates it on projects that the fit did not see."""
