"""Fault campaigns: scenarios that are made up from a seed, and must break no invariant."""
