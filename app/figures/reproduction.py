"""The whole of `reproduce`, for the window and the command line: solve, judge, draw."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from skyslot.app.figures.paper_sheets import paper_sheets
from skyslot.app.figures.sheet import Report, Sheet, write_sheets
from skyslot.solver.files.atomic import make_folder
from skyslot.solver.files.csv_file import write_csv
from skyslot.solver.studies.reproduction.claim import Claim
from skyslot.solver.studies.reproduction.experiments import Evidence
from skyslot.solver.studies.reproduction.report import judge, score, write_claims
from skyslot.solver.studies.sweeps.folder import run_together
from skyslot.solver.studies.sweeps.grid import Sweep
from skyslot.solver.studies.sweeps.outcome import FAILED
from skyslot.solver.studies.sweeps.pools import Pool

FORMATS = ("pdf", "png")

_SOLVING_SHARE = 0.9  # of the progress bar


@dataclass(frozen=True)
class Reproduction:
    """What was written to `folder`."""

    folder: Path
    evidence: Evidence
    claims: list[Claim]
    sheets: list[Sheet]

    def summary(self) -> str:
        """The score, and a warning if any solve broke."""
        failed = [each for each in self.evidence.mi.outcomes.values() if each.status == FAILED]
        if not failed:
            return score(self.claims)
        return (
            f"{score(self.claims)} {len(failed)} solves failed; run it again to retry them. "
            f"The first: {failed[0].message}"
        )


def reproduce(
    sweeps: dict[str, Sweep],
    folder: Path,
    pool: Pool,
    report: Report,
    cancel: threading.Event,
    kinds: Sequence[str] = FORMATS,
    width: str | None = None,
) -> Reproduction:
    """Run `experiments(...)`, and write every figure with its data, and the table of claims."""

    def on_point(done: float, count: str) -> None:
        report(_SOLVING_SHARE * done, count)

    def on_figure(done: float, title: str) -> None:
        report(_SOLVING_SHARE + (1 - _SOLVING_SHARE) * done, title)

    report(0, f"solving on {pool.description}")
    studies = run_together(sweeps, make_folder(folder), pool, cancel, on_point)
    evidence = Evidence(**studies)
    for name, study in studies.items():
        write_csv(folder / f"summary-{name}.csv", study.columns(), study.rows())
    claims, sheets = judge(evidence), paper_sheets(evidence)
    write_claims(claims, evidence, folder)
    write_sheets(sheets, folder, kinds, width, with_data=True, report=on_figure, cancel=cancel)
    return Reproduction(folder, evidence, claims, sheets)
