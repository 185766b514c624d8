"""What every unit and register is written against: actions, the books, and the context that it is built in."""
