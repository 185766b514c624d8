"""Each kind of unit outside the scan: its wiring, commands, records and view."""
