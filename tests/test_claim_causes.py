"""The cause of a claim's failure follows from its verdicts in two finished folders."""

from types import SimpleNamespace

import pytest

from skyslot.docs.claim_causes import compare_methods
from skyslot.solver import InputError, Options
from skyslot.solver.studies.reproduction.claim import Claim
from skyslot.solver.studies.reproduction.report import write_claims


@pytest.fixture
def finished(tmp_path):
    def write(method, verdicts):
        claims = [Claim("5", f"δ {n}", f"-{n}, {method}", each) for n, each in enumerate(verdicts)]
        sweep = SimpleNamespace(options=Options(method=method))
        (folder := tmp_path / method).mkdir()
        write_claims(claims, SimpleNamespace(mi=SimpleNamespace(sweep=sweep)), folder)
        return folder

    return write


def test_each_pair_of_verdicts_gives_its_cause(finished):
    paper = finished("paper", [True, True, False, False, None, None, False])
    fast = finished("fast", [True, False, False, True, False, True, False])
    text = compare_methods(paper, fast)
    rows = [line.split("|") for line in text.splitlines() if line.startswith("| 5 |")]
    assert [row[5].strip() for row in rows] == [
        "", "Our optimiser", "Our model", "The printed method", "Not shown", "", "Our model",
    ]  # fmt: skip
    assert rows[1][2:5] == [" δ 1 ", " **Yes.** -1, paper ", " **No.** -1, fast "]
    assert "| Our model | 2 |" in text


def test_folders_that_do_not_belong_together_are_refused(finished):
    paper, fast = finished("paper", [True]), finished("fast", [True, False])
    with pytest.raises(InputError, match="does not hold a reproduction by --method paper"):
        compare_methods(fast, paper)
    with pytest.raises(InputError, match="do not hold the same claims"):
        compare_methods(paper, fast)
