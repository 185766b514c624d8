"""The signals that ask a program to end."""

import signal


class StopRequest:
    """Set by SIGINT, SIGTERM or SIGHUP. Make it before anything that must be shut down in order."""

    def __init__(self) -> None:
        self.made = False  # a plain flag, because a signal handler must take no lock
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, self.make)

    def make(self, *_: object) -> None:
        self.made = True
