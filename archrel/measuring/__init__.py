"""Gayen and Misra's experiment: running functions over their input domains."""
