"""The collector: a checked copy of many stations' records, from their central broker."""
