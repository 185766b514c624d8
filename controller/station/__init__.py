"""The units and registers put together, with the desk that takes commands and the clerk that commits records."""
