"""Solves the examples, and stores the results that the window opens them with.

python scenarios/solve_examples.py [NAME...]
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from skyslot.app.document import stored_results
from skyslot.solver import Options, Plan, Result, load_scenario, save_result, solve
from skyslot.solver.options import EFFORTS

_DIGITS = 9  # halves a file, and moves no figure by as much as the audit's tolerance


def main() -> None:
    folder = Path(__file__).parent
    examples = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="as in city; all by default")
    # The window's own default, so that Solve on an untouched example gives the plan on show.
    parser.add_argument("--effort", choices=EFFORTS, default=Options().effort)
    args = parser.parse_args()
    names = [Path(name).stem for name in args.names]
    if unknown := [name for name in names if name not in examples]:
        parser.error(f"no example {', '.join(unknown)}; there are {', '.join(examples)}")
    for name in names or examples:
        result = solve(load_scenario(examples[name]), effort=args.effort)
        size = store(examples[name], result).stat().st_size
        print(f"{name}: sum rate {result.sum_rate:.1f}, {size / 1e3:.0f} kB", flush=True)
    wanted = set(map(stored_results.path_for, examples.values()))
    for orphan in set(folder.glob("results/*.json.gz")) - wanted:
        orphan.unlink()
        print(f"Removed {orphan.name}, which has no example.")


def store(example: Path, result: Result) -> Path:
    path = stored_results.path_for(example)
    path.parent.mkdir(exist_ok=True)
    save_result(_rounded(result), path)
    return path


def _rounded(result: Result) -> Result:
    """The same with shorter numbers, if that plan too passes the audit."""
    shorten = np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))
    plan = Plan(**{key: shorten(values) for key, values in vars(result.plan).items()})
    rounded = replace(result, plan=plan)
    return rounded if rounded.audit.holds else result


if __name__ == "__main__":
    main()
