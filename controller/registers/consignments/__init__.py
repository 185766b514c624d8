"""The register of mazut consignments."""
