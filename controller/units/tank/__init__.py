"""Tanks, and the lines that fill them."""
