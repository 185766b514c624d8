"""The register of calibration tables."""
