"""Where a scenario is played: a station and its plant, on a virtual clock or as real processes."""
