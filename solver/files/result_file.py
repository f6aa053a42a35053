"""Result files (JSON). Nothing in one is believed until its plan has been audited again."""

import gzip
import hashlib
import math
from dataclasses import asdict
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from skyslot.solver.confirmation import Confirmation, FlownRequirement
from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.files.packed_array import pack, unpack
from skyslot.solver.files.reading import holds_json, naming, read_unpacked
from skyslot.solver.files.scenario_json import record_text
from skyslot.solver.files.strict_json import array, member, parse_json
from skyslot.solver.files.text import check_length, decode_text
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan, shapes
from skyslot.solver.result import Result, Status, Step
from skyslot.solver.scenario.mapping import check_format, from_dict
from skyslot.solver.scenario.sections import PATH_LOSS_PLUG_INS
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.scenario.uncertainty import MAX_TRIALS
from skyslot.solver.support.plug_ins import Provenance, SavedName

PLAIN_FORMAT = 1
PACKED_FORMAT = 2  # that of a large plan, whose powers are packed
MAX_RESULT_BYTES = 288 * 2**20

_Record = TypeVar("_Record")
_PACKED = ("comm_power_w", "sensing_power_w")
_ALTERED = "The file was altered or damaged; solve its scenario again."


def save_result(result: Result, path: PathLike) -> None:
    """Write a result as JSON, with its scenario, options and history.

    Args:
        result: What to write.
        path: The file to write or replace. It is compressed if its name ends in .gz.

    Raises:
        InputError: The plan is not feasible, or the file cannot be written.
    """
    if failures := result.audit.failures:
        raise InputError(f"Cannot write {path}: the plan is not feasible, since {failures[0]}.")
    packed = _PACKED if result.plan.is_large() else ()
    data = {
        "format": PACKED_FORMAT if packed else PLAIN_FORMAT,
        "version": result.version,
        "method": result.method,
        "scheme": result.scheme,
        "seed": result.options.seed,
        "options": asdict(result.options),
        **({"paths_given": True} if result.paths_given else {}),
        **({"plug_ins": list(map(asdict, result.plug_ins))} if result.plug_ins else {}),
        "status": result.status,
        "sum_rate": result.sum_rate,
        "mi_bits": result.mi_bits,
        "objective": result.objective,
        "price_of_sensing": result.price_of_sensing,
        **({"confirmation": asdict(result.confirmation)} if result.confirmation else {}),
        "plan_sha256": _digest(result.plan),
        "scenario": result.scenario,
        "plan": {
            key: pack(values) if key in packed else values.tolist()
            for key, values in vars(result.plan).items()
        },
        "history": [vars(step) for step in result.history],
    }
    text = record_text(data)
    compress = str(path).lower().endswith(".gz")
    write_atomic(path, gzip.compress(text.encode(), mtime=0) if compress else text)


def load_result(path: PathLike) -> Result:
    """Read a result, and verify its plan again with the true model.

    Args:
        path: A JSON file that `save_result` or `skyslot solve` wrote, plain or gzipped.

    Raises:
        InputError: The file cannot be read, was altered, or needs a path loss that is missing.
    """
    return parse_result(read_unpacked(path, MAX_RESULT_BYTES), path)


def parse_result(raw: bytes, path: PathLike) -> Result:
    """The verified result in a file's bytes."""
    check_length(raw, path, MAX_RESULT_BYTES)
    if not holds_json(raw):
        if b"[[" in raw[: 2**20].replace(b"\0", b""):
            raise InputError(
                f"{path} looks like a scenario, but a result belongs here. "
                "Make one with skyslot solve."
            )
        raise InputError(f"{path} is not a result, which is JSON as skyslot solve writes it.")
    text = decode_text(raw, path)
    with naming(path):
        data = parse_json(text)
        result = _build(data)
        _verify(result, data)
    return result


def _build(data: dict[str, Any]) -> Result:
    if "plan" not in data and "scenario" not in data:
        raise InputError("It is JSON, but not a result: it has no plan. Scenarios are TOML.")
    check_format(member(data, "format", float), PACKED_FORMAT)
    tables = member(data, "scenario", dict)
    with naming("scenario"):
        scenario = from_dict(tables)
    status: Any = member(data, "status", str)
    if status not in get_args(Status):
        raise InputError(f"status must be one of {', '.join(get_args(Status))}.")
    listed = member(data, "plug_ins", list, default=[])
    plug_ins = tuple(_record(Provenance, each, "plug_ins") for each in listed)
    return Result(
        scenario=scenario,
        options=_options(data, [each.name for each in plug_ins]),
        status=status,
        plan=_plan(member(data, "plan", dict), scenario, data["format"] == PACKED_FORMAT),
        history=tuple(_step(step, n) for n, step in enumerate(member(data, "history", list), 1)),
        price_of_sensing=member(data, "price_of_sensing", float, default=None),
        paths_given=member(data, "paths_given", bool, default=False),
        version=member(data, "version", str, default="unknown"),
        plug_ins=plug_ins,
        confirmation=_confirmation(member(data, "confirmation", dict, default=None), scenario),
    )


def _confirmation(data: dict[str, Any] | None, scenario: Scenario) -> Confirmation | None:
    if data is None:
        return None
    listed = member(data, "requirements", list, "confirmation.")
    requirements = tuple(
        _record(FlownRequirement, each, "confirmation.requirements") for each in listed
    )
    found = _record(Confirmation, data, "confirmation", requirements=requirements)
    possible = 0 < found.trials <= MAX_TRIALS and 0 <= found.share <= 1
    uncertainty = scenario.uncertainty
    if not (possible and uncertainty.is_on and found.chance.low >= uncertainty.probability):
        raise InputError(f"confirmation does not show the scenario's probability. {_ALTERED}")
    return found


def _record(kind: type[_Record], data: Any, key: str, **known: Any) -> _Record:
    """A dataclass whose fields are text and numbers, but for those that are `known`."""
    if not isinstance(data, dict):
        raise InputError(f"Each of {key} must be an object.")
    types = {name: each for name, each in get_type_hints(kind).items() if name not in known}
    return kind(**known, **{name: member(data, name, types[name], f"{key}.") for name in types})


def _options(data: dict[str, Any], plug_ins: list[str]) -> Options:
    """A method's plug-in need not be installed, since the audit does not run it."""
    recorded = member(data, "options", dict, default={})
    known = {name: recorded[name] for name in asdict(Options()) if name in recorded}
    headline = {name: member(data, name, str) for name in ("method", "scheme")}
    headline |= {"seed": data["seed"]} if "seed" in data else {}
    for values in (known, headline):
        if values.get("method") in plug_ins:
            values["method"] = SavedName(values["method"])
    options = Options(**(known | headline))
    if options != Options(**(headline | known)):
        raise InputError(f"method, scheme or seed differs from what options records. {_ALTERED}")
    return options


def _plan(data: dict[str, Any], scenario: Scenario, packed: bool) -> Plan:
    arrays = {}
    for key, shape in shapes(scenario, data.get("altitudes_m") is not None).items():
        if packed and isinstance(data.get(key), dict):
            arrays[key] = unpack(data[key], shape, f"plan.{key}")
        else:
            arrays[key] = array(data, key, shape, "plan.")
    return Plan(**arrays)


def _step(data: Any, number: int) -> Step:
    where = f"history.{number}."
    if not isinstance(data, dict):
        raise InputError(f"history.{number} must be an object.")
    return Step(
        sum_rate=member(data, "sum_rate", float, where),
        mi_bits=member(data, "mi_bits", float, where),
        feasible=member(data, "feasible", bool, where),
        elapsed_s=member(data, "elapsed_s", float, where),
        stage=member(data, "stage", str, where, default=""),
        objective=member(data, "objective", float, where, default=math.nan),
    )


def _verify(result: Result, data: dict[str, Any]) -> None:
    with np.errstate(all="ignore"):
        failures = result.audit.failures
    if failures:
        broken = "; ".join(map(str, failures))
        raise InputError(f"The plan is not feasible: {broken}. {_cause(result)}")
    for key in ("sum_rate", "mi_bits", *({"objective"} & data.keys())):
        stated = member(data, key, float)
        true = getattr(result, key)
        if not math.isclose(stated, true, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            raise InputError(
                f"{key} is {stated:.9g}, but the plan gives {true:.9g}. {_cause(result)}"
            )
    if member(data, "plan_sha256", str, default=None) not in (None, _digest(result.plan)):
        raise InputError(f"The plan does not match its checksum, plan_sha256. {_ALTERED}")


def _cause(result: Result) -> str:
    """Why a plan may no longer have the figures that its file states."""
    for recorded in result.plug_ins:
        if recorded.group == PATH_LOSS_PLUG_INS.group:
            return (
                f"It was solved with the path loss {recorded}, which may have changed since. "
                "Use that version, or solve the scenario again."
            )
    return _ALTERED


def _digest(plan: Plan) -> str:
    """Of the numbers, not their spelling, so that reformatting the JSON does no harm."""
    digest = hashlib.sha256()
    for values in vars(plan).values():
        digest.update((values + 0.0).astype("<f8", copy=False).data)  # + 0.0 turns −0 into 0
    return digest.hexdigest()
