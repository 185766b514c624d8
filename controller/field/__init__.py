"""The scan, and its way from the config's wiring to the devices."""
