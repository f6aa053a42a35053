"""Checks on the processes that a test has started."""

import time
from contextlib import suppress

import psutil


def assert_gone(*ids, orphans=False):
    """An orphan may stay a zombie, where the system has nothing that reaps it."""
    deadline = time.monotonic() + 30
    for pid in ids:
        with suppress(psutil.NoSuchProcess):
            while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE or not orphans:
                assert time.monotonic() < deadline
                time.sleep(0.01)
