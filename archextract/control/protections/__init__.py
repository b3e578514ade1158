"""Handlers, suppressions and retries."""
