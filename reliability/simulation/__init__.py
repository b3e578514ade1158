"""Plays runs of a model one event at a time. It uses none of the solvers, so it checks them."""
