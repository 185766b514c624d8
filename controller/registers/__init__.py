"""What the whole station keeps, with a package for each register."""
