"""A station in real time: its threads, its helper processes, its health and systemd."""
