"""Run as a program, this compiles the kernels into their cache. It ends if its parent does."""

import os
import signal
import sys
import threading


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    from skyslot.solver.methods.fast import cache, local
    from skyslot.solver.methods.fast.draft import Draft
    from skyslot.solver.methods.fast.task import Task
    from skyslot.solver.scenario.mapping import from_dict

    places = {"base_stations": [{"position_m": [0, 0]}]}
    scenario = from_dict(places | {"uavs": [{"start_m": [0, 0], "end_m": [1, 0]}]})
    task = Task.of(scenario, "joint")
    local.descend(task, Draft.along(task, local.repair(task, task.lines)[0]))
    (cache.folder() / "ready").touch()


def _follow_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the parent's end of the pipe closes
    os._exit(1)


if __name__ == "__main__":
    main()
