import threading

import pytest

from skyslot.app.document import solving
from skyslot.solver import Run


@pytest.fixture
def gate(monkeypatch):
    """Holds each solve after its first feasible plan until it is set, deaf to cancelling or not."""
    opened = threading.Event()
    opened.deaf = False

    class HeldRun(Run):
        def __init__(self, *args, cancel, **kwargs):
            super().__init__(*args, cancel=cancel, **kwargs)
            self.asked_to_stop = cancel.is_set

        def __iter__(self):
            for iterate in super().__iter__():
                yield iterate
                while iterate.feasible and not opened.wait(0.005):
                    if self.asked_to_stop() and not opened.deaf:
                        break

    monkeypatch.setattr(solving, "Run", HeldRun)
    yield opened
    opened.set()
