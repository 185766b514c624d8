"""A loading post outside the scan: its config, commands and records."""
