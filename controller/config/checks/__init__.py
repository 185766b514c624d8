"""The checks that span several keys. Each yields `key: cause` lines."""
