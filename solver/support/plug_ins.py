"""Parts that come from another package, by an entry point, or from a notebook, by registration.

Nothing is looked for until a name is asked for that is not built in, or all the names are.
"""

import logging
import pickle
import re
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.support import function_copies

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,39}")  # safe in file names, labels and tables


@dataclass(frozen=True)
class Provenance:
    """What a result records of a plug-in. The digest changes whenever its code does."""

    group: str
    name: str
    package: str
    version: str
    digest: str

    def __str__(self) -> str:
        source = f"{self.package} {self.version}".rstrip()
        return f"{self.name} from {source} ({self.digest})"


@dataclass(frozen=True, eq=False)
class PlugIn:
    """A user's function, under its name."""

    title: str  # how a message begins, as 'The method "mine"'
    name: str
    function: Callable[..., Any]
    provenance: Provenance | None = None  # None if it was registered in this process
    installed: bool = False  # whether it came by an entry point

    def __call__(self, *arguments: Any) -> Any:
        """Raises InputError, which names the plug-in, if the function raises anything."""
        try:
            return self.function(*arguments)
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.title} failed: {_described(error)}") from error


@dataclass(frozen=True)
class Parcel:
    """A plug-in on its way to another process."""

    provenance: Provenance
    function: bytes | None  # None for an installed one, which that process must have too


class SavedName(str):
    """A name that a saved file records. It passes as a choice even if its plug-in is missing."""


class Registry:
    """The plug-ins of one kind. Names match in any letter case, and "_" matches "-"."""

    def __init__(self, noun: str, group: str, built_in: Iterable[str]) -> None:
        self.noun = noun
        self.group = group
        self.built_in = tuple(built_in)
        self._loaded: dict[str, PlugIn] = {}

    def register(self, name: str, function: Callable[..., Any]) -> None:
        """Add a plug-in, in place of any that has its name."""
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(
                f"{name!r:.60} cannot name a {self.noun}. Use up to 40 letters, digits, "
                'hyphens, dots and underscores, as in "my-model".'
            )
        if folded(name) in self.built_in:
            raise InputError(f"{self._title(name)} is built in. Give yours another name.")
        if not callable(function):
            raise InputError(f"{self._title(name)} must be a function, not {function!r:.60}.")
        self._loaded[folded(name)] = PlugIn(self._title(name), name, function)

    def names(self) -> list[str]:
        """Those of all the plug-ins. No plug-in is imported for this."""
        names = {key: entries[0].name for key, entries in self._entry_points.items()}
        names |= {key: plug_in.name for key, plug_in in self._loaded.items()}
        return sorted(names.values())

    def spelling(self, name: str) -> str | None:
        """A name as its plug-in spells it; None if no plug-in has it."""
        if isinstance(name, SavedName):
            return name if _NAME.fullmatch(name) else None
        if folded(name) in self._loaded:
            return self._loaded[folded(name)].name
        entries = self._entry_points.get(folded(name))
        return entries[0].name if entries else None

    def find(self, name: str) -> PlugIn | None:
        """None for a built-in name. Raises InputError if the plug-in is missing or cannot load."""
        if name in self.built_in:
            return None
        if folded(name) not in self._loaded:
            self._loaded[folded(name)] = self._load(name)
        return self._loaded[folded(name)]

    def provenance(self, plug_in: PlugIn) -> Provenance:
        """A registered function is examined anew, since the variables that it reads may change."""
        if plug_in.provenance is not None:
            return plug_in.provenance
        package, version = function_copies.origin(plug_in.function)
        digest = function_copies.function_digest(plug_in.function)
        return Provenance(self.group, plug_in.name, package, version, digest)

    def pack(self, plug_in: PlugIn) -> Parcel:
        """Raises InputError if the function cannot be copied."""
        if plug_in.installed:
            return Parcel(self.provenance(plug_in), None)
        try:
            return Parcel(self.provenance(plug_in), function_copies.dumps(plug_in.function))
        except Exception as error:
            raise InputError(
                f"{plug_in.title} cannot be sent to another process: {error}. Open files and "
                "connections inside the function, or install it as a package."
            ) from error

    def unpack(self, parcel: Parcel) -> None:
        """Make this process use the sender's plug-in. Raises InputError if it cannot."""
        sent = parcel.provenance
        title = self._title(sent.name)
        present = self._loaded.get(folded(sent.name))
        if present is not None and self.provenance(present) == sent:
            return
        if parcel.function is None:
            plug_in = self._load(sent.name)
            if plug_in.provenance != sent:
                raise InputError(
                    f"{title} differs in the worker, which has {plug_in.provenance}, not {sent}. "
                    "Install the same version everywhere, and restart Skyslot after a change."
                )
        else:
            try:
                plug_in = PlugIn(title, sent.name, pickle.loads(parcel.function), sent)
            except Exception as error:
                raise InputError(f"{title} cannot be loaded in the worker: {error}.") from error
        self._loaded[folded(sent.name)] = plug_in

    @cached_property
    def _entry_points(self) -> dict[str, list[metadata.EntryPoint]]:
        """One that cannot be chosen by its name is left out, with a warning."""
        found: dict[str, list[metadata.EntryPoint]] = {}
        for entry in metadata.entry_points(group=self.group):
            if _NAME.fullmatch(entry.name) and folded(entry.name) not in self.built_in:
                found.setdefault(folded(entry.name), []).append(entry)
            else:
                logging.getLogger("skyslot").warning(
                    f"{self._title(entry.name)} of {_package(entry)} is ignored: its name is "
                    "built in, or is not made of letters, digits, hyphens, dots and underscores."
                )
        return found

    def _load(self, name: str) -> PlugIn:
        title = self._title(name)
        entries = self._entry_points.get(folded(name), [])
        if not entries:
            raise InputError(f"{title} is a plug-in that is neither installed nor registered.")
        if len(entries) > 1:
            packages = " and ".join(sorted(map(_package, entries)))
            raise InputError(f"{title} is offered by {packages}. Uninstall all but one.")
        (entry,) = entries
        try:
            function = entry.load()
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{title} of {_package(entry)} cannot be loaded: {_described(error)}"
            ) from error
        version = entry.dist.version if entry.dist else ""
        digest = function_copies.package_digest(entry.module, entry.value)
        provenance = Provenance(self.group, entry.name, _package(entry), version, digest)
        return PlugIn(title, entry.name, function, provenance, installed=True)

    def _title(self, name: str) -> str:
        return f'The {self.noun} "{name}"'


def folded(name: str) -> str:
    """The standard spelling of a choice."""
    return name.strip().lower().replace("_", "-")


def _package(entry: metadata.EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


def _described(error: BaseException) -> str:
    """An exception, with the line that raised it."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})."
