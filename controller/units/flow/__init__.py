"""What posts and lines share outside the scan."""
