"""The steps of a proving, and the cycle of the vessel that it fills."""

INSPECTION = "inspection"
LEAK_CHECK = "leak_check"
TRIAL = "trial"
SOFTWARE = "software"
RUNS = "runs"
OVER = "over"

_ENDINGS = {"negative": OVER, "abandon": OVER}

TRANSITIONS = {
    INSPECTION: dict(_ENDINGS, positive=LEAK_CHECK),
    LEAK_CHECK: dict(_ENDINGS, positive=TRIAL),
    TRIAL: dict(_ENDINGS, positive=SOFTWARE),
    SOFTWARE: dict(_ENDINGS, positive=RUNS),
    RUNS: {"finish": OVER, "abandon": OVER},
    OVER: {},
}

EMPTY = "empty"
FILLING = "filling"
UNREAD = "unread"
FULL = "full"

VESSEL_TRANSITIONS = {
    EMPTY: {"dose": FILLING},
    FILLING: {"run_loaded": UNREAD, "loaded": FULL, "withdrawn": EMPTY},
    UNREAD: {"read": FULL},
    FULL: {"drained": EMPTY},
}
