"""Result files (JSON)."""

import json
from dataclasses import asdict

from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.files.text import read_text
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.result import Result, Step
from skyslot.solver.scenario.mapping import from_dict, to_dict

FORMAT = 1
MAX_RESULT_BYTES = 128 * 2**20


def save_result(result: Result, path: PathLike) -> None:
    """Write a result, with its scenario, options and history."""
    data = {
        "format": FORMAT,
        "version": result.version,
        "method": result.method,
        "scheme": result.scheme,
        "seed": result.options.seed,
        "options": asdict(result.options),
        "status": result.status,
        "sum_rate": result.sum_rate,
        "mi_bits": result.mi_bits,
        "price_of_sensing": result.price_of_sensing,
        "scenario": to_dict(result.scenario),
        "plan": {key: array.tolist() for key, array in vars(result.plan).items()},
        "history": [asdict(step) for step in result.history],
    }
    write_atomic(path, json.dumps(data, allow_nan=False) + "\n")


def load_result(path: PathLike) -> Result:
    """Read a result and verify its plan again."""
    data = json.loads(read_text(path, MAX_RESULT_BYTES))
    return Result(
        scenario=from_dict(data["scenario"]),
        options=Options(**data["options"]),
        status=data["status"],
        plan=Plan(**data["plan"]),
        history=tuple(Step(**step) for step in data["history"]),
        price_of_sensing=data["price_of_sensing"],
        version=data["version"],
    )
