"""The config of each kind of unit."""
