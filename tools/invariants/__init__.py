"""What must hold through any scenario, checked against what the simulated plant really did."""
