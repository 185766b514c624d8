"""A state machine driven by a transition table."""


class Machine:
    """`table` maps a state to its events, and each event to the next state."""

    def __init__(self, table: dict[str, dict[str, str]], state: str) -> None:
        self.table = table
        self.state = state
        self.entered_ms = 0

    def allows(self, event: str) -> bool:
        return event in self.table[self.state]

    def fire(self, event: str, now_ms: int) -> None:
        """Follow the table. An event that it does not allow is a defect, and its KeyError halts the station."""
        self.state = self.table[self.state][event]
        self.entered_ms = now_ms

    def offer(self, event: str, now_ms: int) -> bool:
        """Follow the table if it allows the event, and say whether it did."""
        allowed = event in self.table[self.state]
        if allowed:
            self.fire(event, now_ms)
        return allowed
