"""A worker process: pickled assignments come in on standard input, and answers go out.

It ends the moment its input closes, so it never outlives its parent, however that one ends.
"""

import os
import pickle
import queue
import sys
import threading

from skyslot.solver.studies.sweeps.assignment import Assignment, perform


def serve() -> None:
    """Answer assignments until the input closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that whatever a library prints stays out of the answers
    assignments: queue.SimpleQueue[Assignment] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(assignments,), daemon=True).start()
    while True:
        pickle.dump(perform(assignments.get()), answers)
        answers.flush()


def _listen(assignments: queue.SimpleQueue[Assignment]) -> None:
    try:
        while True:
            assignments.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
