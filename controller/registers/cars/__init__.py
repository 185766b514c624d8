"""The register of weighed cars."""
