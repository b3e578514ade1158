"""Reliability growth: whether failures come more seldom than they did, and how often now."""
