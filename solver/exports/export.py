"""Every export of numbers or flight plans, by the name of its format."""

from collections.abc import Callable
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.exports.mat_file import write_result_mat, write_study_mat
from skyslot.solver.exports.tidy import write_tables
from skyslot.solver.files.atomic import PathLike, make_folder
from skyslot.solver.files.csv_file import write_csv
from skyslot.solver.result import Result
from skyslot.solver.studies.sweeps.folder import SUMMARY
from skyslot.solver.studies.sweeps.study import Study


def export(
    source: Result | Study, kind: str, folder: PathLike, colour: Callable[[int], str]
) -> tuple[list[Path], str]:
    """Write into `folder`. Returns the files, and any notice that the user must be shown."""
    if kind in ("csv", "mat"):
        return _numbers(source, kind, make_folder(folder)), ""
    if isinstance(source, Study):
        raise InputError(
            f"A flight plan needs one result; pick one from {source.folder / 'points'}."
        )
    from skyslot.solver.exports.flight_files import write_flight_files

    return write_flight_files(source, kind, folder, colour)


def _numbers(source: Result | Study, kind: str, folder: Path) -> list[Path]:
    if isinstance(source, Result):
        if kind == "csv":
            return write_tables(source, folder)
        write_result_mat(source, path := folder / "result.mat")
    elif kind == "csv":
        write_csv(path := folder / SUMMARY, source.columns(), source.rows())
    else:
        write_study_mat(source, path := folder / "sweep.mat")
    return [path]
