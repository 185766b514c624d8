"""Logs and helper processes."""
