"""Which block of the paper's method made each step, for the window's plot and the figure."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.paper.blocks import BLOCKS, block_of
from skyslot.solver.result import Step

_COLOURS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9")  # Okabe and Ito's; clear on light and dark


def steps_by_block(steps: Sequence[Step]) -> Iterator[tuple[str, str, NDArray[np.intp]]]:
    """Each block that made any step: its name, its colour, and the indices of its steps."""
    makers = [block_of(step.stage) for step in steps]
    for block, colour in zip(BLOCKS, _COLOURS, strict=True):
        if block in makers:
            yield block, colour, np.flatnonzero([maker == block for maker in makers])
