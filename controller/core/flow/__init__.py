"""What every unit that moves product is made of: counters, the meter, sums and the pump."""
