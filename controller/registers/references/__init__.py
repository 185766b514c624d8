"""The register of reference instruments."""
