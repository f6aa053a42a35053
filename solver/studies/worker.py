"""A worker process: pickled tasks come in on standard input, and answers go out on its output.

It ends the moment its input closes, so it never outlives its parent, however that one ends.
"""

import os
import pickle
import queue
import sys
import threading

from skyslot.solver.studies.task import Task, perform


def serve() -> None:
    """Answer tasks until the input closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that whatever a library prints stays out of the answers
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        pickle.dump(perform(tasks.get()), answers)
        answers.flush()


def _listen(tasks: queue.SimpleQueue[Task]) -> None:
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
