"""The claims under both methods, and what the two verdicts say of the cause of a failure.

Both methods use one model. A claim that holds with the printed algorithm and fails with the fast
method is therefore lost to the optimiser; one that fails with both is not.
"""

import csv
from collections import Counter
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.studies.reproduction.claim import VERDICTS, Claim
from skyslot.solver.studies.reproduction.report import CLAIMS_CSV, CLAIMS_MARKDOWN, markdown_table

HEADINGS = ("Fig.", "The paper's claim", "The paper's method", "The fast method", "Cause")
OPTIMISER = "Our optimiser"
MODEL = "Our model"
PRINTED = "The printed method"
UNKNOWN = "Not shown"

# By whether the claim holds under the paper's method, and under the fast one.
_CAUSES: dict[tuple[bool | None, bool | None], str] = {
    (True, False): OPTIMISER,
    (False, False): MODEL,
    (False, True): PRINTED,
}
_MEANINGS = {
    OPTIMISER: "It holds with the paper's method, and fails with the fast one",
    MODEL: "It fails with both, so the better optimiser is not the cause",
    PRINTED: "It fails with the paper's method as we run it, and holds with the fast one",
    UNKNOWN: "It fails with one method, and could not be tested with the other",
}


def cause(paper: bool | None, fast: bool | None) -> str:
    """Why a claim fails, as far as its two verdicts show it; empty if neither is a failure."""
    return _CAUSES.get((paper, fast), UNKNOWN if False in (paper, fast) else "")


def read_claims(folder: Path, method: str) -> tuple[str, list[Claim]]:
    """The heading and the claims that a finished reproduction by `method` left in `folder`."""
    heading = (folder / CLAIMS_MARKDOWN).read_text("utf-8").partition("\n")[0]
    if not heading.startswith(f"Method `{method}`"):
        raise InputError(f"{folder} does not hold a reproduction by --method {method}.")
    holds = {word: verdict for verdict, word in VERDICTS.items()}
    with (folder / CLAIMS_CSV).open(encoding="utf-8-sig", newline="") as file:
        _, *rows = ([cell.removeprefix("'") for cell in row] for row in csv.reader(file))
    return heading, [Claim(fig, text, measured, holds[word]) for fig, text, measured, word in rows]


def compare_methods(paper_folder: Path, fast_folder: Path) -> str:
    """In Markdown: each method's score, the count of each cause, and the claims side by side."""
    paper_heading, paper = read_claims(paper_folder, "paper")
    fast_heading, fast = read_claims(fast_folder, "fast")
    if [(c.figure, c.text) for c in paper] != [(c.figure, c.text) for c in fast]:
        raise InputError(f"{paper_folder} and {fast_folder} do not hold the same claims.")
    rows = [
        (ours.figure, ours.text, _cell(printed), _cell(ours), cause(printed.holds, ours.holds))
        for printed, ours in zip(paper, fast, strict=True)
    ]
    counts = Counter(row[-1] for row in rows)
    causes = [(name, str(counts[name]), words) for name, words in _MEANINGS.items() if counts[name]]
    tables = markdown_table(("Cause", "Claims", "Meaning"), causes), markdown_table(HEADINGS, rows)
    return "\n".join([f"- {paper_heading}\n- {fast_heading}\n", *tables])


def _cell(claim: Claim) -> str:
    return f"**{claim.verdict.capitalize()}.** {claim.measured}"
