"""The rail weighbridge."""
