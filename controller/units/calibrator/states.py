"""The steps of a car's calibration."""

INSPECTION = "inspection"
LEAK_TEST = "leak_test"
DOME = "dome"
READY = "ready"
FILLING = "filling"
BASE_HEIGHT = "base_height"
REVIEW = "review"
OVER = "over"

TRANSITIONS = {
    INSPECTION: {"positive": LEAK_TEST, "negative": OVER, "abandon": OVER},
    LEAK_TEST: {"positive": READY, "has_dome": DOME, "negative": OVER, "abandon": OVER},
    DOME: {"measured": READY, "abandon": OVER},
    READY: {"fill": FILLING, "abandon": OVER},
    FILLING: {"filled": BASE_HEIGHT, "abandon": OVER},
    BASE_HEIGHT: {"taped": REVIEW, "abandon": OVER},
    REVIEW: {"taped": REVIEW, "finish": OVER, "abandon": OVER},
    OVER: {},
}
