"""What the whole station keeps, one package a register."""
