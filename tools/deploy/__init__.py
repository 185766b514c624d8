"""The files that put a station on a machine: its units, its broker, its users and its bridge to a centre."""
