"""Functions for a child process to run."""

import os
import subprocess
import sys
import threading
import time

from skyslot.solver.support.child import Child


def count(up_to):
    for number in range(up_to):
        print("noise", flush=True)
        yield number
    return "done"


def work(seconds):
    began = time.monotonic()
    while time.monotonic() - began < seconds:
        pass
    return "done"


def deadlock():
    threading.Event().wait()


def die(last_words):
    print(last_words, file=sys.stderr, flush=True)
    os._exit(7)


def standard_input():
    return os.read(0, 1)


def origins():
    import signal

    import numpy

    import skyslot.solver

    return [module.__file__ for module in (signal, numpy, skyslot.solver)]


def family():
    """Yield the ids of this process and of its descendants, and wait."""
    with Child() as child:
        ids = [os.getpid(), child.call(os.getpid)]
        if sys.platform != "win32":
            ids.append(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"]).pid)
        yield ids
        deadlock()
