"""The names of the four blocks, as they stand in the stages of a solve's history."""

DATA_POWER, SENSING_POWER, TIME_SPLIT, TRAJECTORIES = BLOCKS = (
    "data power",  # (P2.1)
    "sensing power",  # (P2.3)
    "time split",  # (P3)
    "trajectories",  # (P4)
)


def stage_name(title: str, block: str) -> str:
    """Such as "Round 2: time split"."""
    return f"{title}: {block}"


def block_of(stage: str) -> str | None:
    """The block that made a step, if one did."""
    return next((block for block in BLOCKS if stage.endswith(stage_name("", block))), None)
