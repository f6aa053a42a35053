"""The table of the paper's claims, as CSV and as Markdown."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from skyslot.solver.files.atomic import write_atomic
from skyslot.solver.files.csv_file import write_csv
from skyslot.solver.studies.reproduction.claim import Claim
from skyslot.solver.studies.reproduction.experiments import Evidence
from skyslot.solver.studies.reproduction.flight_claims import flight_claims
from skyslot.solver.studies.reproduction.scheme_claims import scheme_claims
from skyslot.solver.studies.reproduction.sensitivity_claims import sensitivity_claims

CLAIMS_CSV = "claims.csv"
CLAIMS_MARKDOWN = "claims.md"
HEADINGS = ("Fig.", "The paper's claim", "Measured", "Holds")


def judge(evidence: Evidence) -> list[Claim]:
    """Every claim, put to the test."""
    return [*flight_claims(evidence), *scheme_claims(evidence), *sensitivity_claims(evidence)]


def cells(claim: Claim) -> tuple[str, str, str, str]:
    """A row under HEADINGS."""
    return claim.figure, claim.text, claim.measured, claim.verdict


def score(claims: list[Claim]) -> str:
    """The table in one sentence."""
    held, failed, untested = ([c.holds for c in claims].count(v) for v in (True, False, None))
    rest = f", and {untested} could not be tested" if untested else ""
    return f"Of {len(claims)} claims, {held} hold and {failed} do not{rest}."


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def write_claims(claims: list[Claim], evidence: Evidence, folder: Path) -> None:
    """Write both forms of the table."""
    options = evidence.mi.sweep.options
    how = f"Method `{options.method}`, effort `{options.effort}`"
    if options.method == "fast":
        how += f", seed {options.seed}"
    table = markdown_table(HEADINGS, map(cells, claims))
    write_atomic(folder / CLAIMS_MARKDOWN, f"{how}. {score(claims)}\n\n{table}")
    write_csv(folder / CLAIMS_CSV, ["figure", "claim", "measured", "holds"], map(cells, claims))
