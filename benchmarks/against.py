"""This tree beside an earlier commit. Their runs take turns, so both meet the same machine."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import missions
from installs import OURS, Install
from processes import Measured, median, reproduced, solved

from skyslot.solver.options import EFFORTS

Trial = Callable[..., Measured]  # takes `install`
Cases = Iterator[tuple[str, list[Trial]]]  # a row's label, and the runs whose median it shows


def seeds() -> Cases:
    """The paper's cases at `normal`: medians over seeds 0 to 7."""
    for name in missions.PAPER:
        scenario = missions.bundled(name)
        yield f"`{name}`", [partial(solved, scenario, f"--seed {seed}") for seed in missions.SEEDS]


def first_run() -> Cases:
    """A solve with an empty cache, which compiles the kernels."""
    yield f"`{missions.COLD}`", [partial(solved, missions.bundled(missions.COLD), cold=True)]


def efforts() -> Cases:
    """The fast method's three efforts."""
    for name in missions.BUNDLED:
        for effort in EFFORTS:
            trial = partial(solved, missions.bundled(name), f"--effort {effort}")
            yield f"`{name}`, {effort}", [trial]


def varied() -> Cases:
    """Other kinds of mission."""
    yield from ((name, [partial(solved, scenario)]) for name, scenario in missions.varied())


def growth() -> Cases:
    """Growth with each size."""
    yield from ((name, [partial(solved, scenario)]) for name, scenario in missions.growing())


def methods() -> Cases:
    """Each method at `normal`."""
    for name in missions.SMALL:
        for method in ("fast", "paper"):
            trial = partial(solved, missions.bundled(name), f"--method {method}")
            yield f"`{name}`, {method}", [trial]


def reproduce() -> Cases:
    """`skyslot reproduce --format png`."""
    for effort in ("quick", "normal"):
        yield effort, [partial(reproduced, f"--format png --effort {effort}")]


COMPARISONS = {
    table.__name__: table
    for table in (seeds, first_run, efforts, varied, growth, methods, reproduce)
}


def compare(
    cases: Cases, other: Install, wanted: Callable[[str], bool], repeats: int
) -> Iterator[Sequence[str]]:
    """A heading, and a row for each wanted case. A ratio is this tree's over the other's."""
    measures = ("Sum rate", "Time (s)", "Memory (MB)")
    yield ("Case", *(cell for title in measures for cell in (title, other.name, "Ratio")))
    for label, trials in cases:
        if not wanted(label):
            continue
        runs: dict[Install, list[Measured]] = {OURS: [], other: []}
        for turn, trial in enumerate(trials * repeats):
            for install in (other, OURS) if turn % 2 else (OURS, other):
                runs[install].append(trial(install=install))
        ours, theirs = median(runs[OURS]), median(runs[other])
        pairs = zip(vars(ours).values(), vars(theirs).values(), strict=True)
        ratios = [f"{new / old:.3f}" if new and old else "–" for new, old in pairs]
        columns = zip(ours.cells(), theirs.cells(), ratios, strict=True)
        yield (label, *(cell for column in columns for cell in column))
