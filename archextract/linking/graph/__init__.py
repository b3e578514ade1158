"""Reads calls, exports and handoffs off the solved values."""
