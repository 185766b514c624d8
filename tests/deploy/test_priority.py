import json
import subprocess
import sys

import pytest

PROGRAM = """
import json, os, subprocess, sys, threading
from controller.system import priority

def of(thread_id):
    return [os.sched_getparam(thread_id).sched_priority, len(os.sched_getaffinity(thread_id))]

done, hurried = threading.Event(), threading.Event()
scan = threading.Thread(target=lambda: (priority.hurry(), hurried.set(), done.wait()))
other = threading.Thread(target=done.wait)
scan.start(), other.start(), hurried.wait()
seen = {"cores": of(0)[1]}
priority.hurry_the_rest()
seen |= {"scan": of(scan.native_id), "other": of(other.native_id), "main": of(0)}
with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as child:
    seen["child"] = of(child.pid)
priority.calm_the_rest()
seen["afterwards"] = of(other.native_id)
done.set()
print(json.dumps(seen))
"""


def seen(before=""):
    return json.loads(subprocess.check_output([sys.executable, "-c", before + PROGRAM]))


def test_the_threads_share_one_core_under_the_scan_and_a_helper_process_inherits_nothing():
    found = seen()
    cores = found.pop("cores")
    if not found["scan"][0] or cores == 1:
        pytest.skip("it needs the right to a real-time priority, and two cores")
    assert found == {
        "scan": [10, 1],
        "other": [5, 1],
        "main": [5, cores],
        "child": [0, cores],
        "afterwards": [0, cores],
    }


def test_without_the_right_nothing_changes():
    found = seen("import os\ndef refuse(*_): raise PermissionError\nos.sched_setscheduler = refuse\n")
    cores = found.pop("cores")
    assert list(found.values()) == [[0, cores]] * 5


def test_on_one_core_only_the_scan_goes_ahead_of_the_broker():
    found = seen("import os\nos.sched_setaffinity(0, {min(os.sched_getaffinity(0))})\n")
    assert (found["other"], found["main"]) == ([0, 1], [0, 1])
