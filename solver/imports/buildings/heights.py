"""Which fields give the buildings' heights, what they say, and whether that is plausible."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from skyslot.solver.imports.buildings.tags import follows_osm
from skyslot.solver.imports.outlines import Outline, OutlineList, tag_key
from skyslot.solver.imports.shape_tables import SHAPE_ROLES
from skyslot.solver.imports.sites.cells import greatest_m
from skyslot.solver.imports.sites.columns import Column, Columns
from skyslot.solver.imports.sites.headings import ALTITUDE_RANK, meaning_of

ROLES = {
    "name": "Name",
    "height": "Height",
    "height-unit": "Height's unit",
    "levels": "Storeys",
    "ground": "Ground to subtract",
    **SHAPE_ROLES,
}

_HEIGHT_KEYS = (
    "height", "building_h(eight)?", "height_(m|ft)", "est_height", "render_hei(ght)?",
    "extruded_height",
)  # fmt: skip
_LEVEL_KEYS = ("building_l(evels)?", "levels", "num_floors")
_LIKE_LEVELS = (
    r"(?!.*(min|under|unter|below|base|roof|area|space|ratio|height|hgt|elev))"
    r".*(store?y|stories|floor|flrs|levels|[eé]tage|gescho(ss|ß)|stockwerk"
    r"|plantas|pisos|piani|bouwlagen|этаж|层|層|階|층).*"
)
_MAY_BE_HEIGHT = r"(?!.*(id$|^addr|area|leng|code|date|year|ref|speed|lanes)).*"
_NOT_THE_TOP = re.compile(r"min|base|abs|floor|store?y|source|date|year")
_SAMPLE = 500  # footprints, spread over the file
_MOST_LEVELS = 200
_TALLEST_M = 830.0  # the tallest building on Earth
_USUAL_M = (2.5, 80.0)  # of the median building, from a village's to a business district's
_HIGHEST_STOREY_M = 7.0  # of the median building
_LOWEST_STOREY_M = 1.5  # of any building
_NAMED = 5  # fields named in a warning


@dataclass(frozen=True)
class Height:
    """What a footprint's fields say; 0 where they say nothing that can be read."""

    stated_m: float
    levels: float
    is_bare: bool  # stated with no unit anywhere, and so taken as metres

    @property
    def is_too_low(self) -> bool:
        """Whether its storeys cannot fit in its stated height."""
        return 0 < self.stated_m < self.levels * _LOWEST_STOREY_M


def find_columns(footprints: OutlineList) -> Columns:
    """The usual fields. For the buildings that lack those, the likeliest other one follows them."""
    found = {
        "name": footprints.columns_like("name"),
        "height": footprints.columns_like(*_HEIGHT_KEYS),
        "height-unit": footprints.columns_like("height_?(units?|uom)"),
        "levels": footprints.columns_like(*_LEVEL_KEYS),
    }
    sample = _sample(footprints.outlines)
    if not follows_osm(footprints):
        levels = footprints.columns_like(_LIKE_LEVELS)
        likely = {
            "height": [each for each in footprints.columns_like(".*") if _is_height(each, found)],
            "levels": [each for each in levels if median(_values(each, sample)) < _MOST_LEVELS],
        }
        for role, columns in likely.items():
            if others := [each for each in columns if each not in found[role]]:
                found[role] += _best_for_gaps(others, found[role], footprints.outlines)
    return footprints.corrected(found, ROLES)


def _best_for_gaps(
    others: list[Column], usual: list[Column], outlines: list[Outline]
) -> list[Column]:
    """The one of `others` that is highest where the usual fields say nothing, if any has values."""
    gaps = outlines
    for column in usual:
        gaps = [each for each in gaps if not _value(column, each)]
    totals = {column: sum(_values(column, gaps)) for column in others}
    best = max(others, key=totals.__getitem__)
    return [best] if totals[best] else []


def height_of(outline: Outline, columns: Columns) -> Height:
    """From the first of each role's fields that can be read."""
    counts = (levels_in(text) for _, text in outline.cells(columns, "levels"))
    levels = next(filter(None, counts), 0.0)
    for column, text in outline.cells(columns, "height"):
        unit = column.unit or outline.text(columns, "height-unit")
        if top_m := greatest_m(text, unit):
            ground = outline.text(columns, "ground")
            ground_m = greatest_m(ground.lstrip("-"), unit) * (-1 if ground[:1] == "-" else 1)
            return Height(max(top_m - ground_m, 0), levels, not unit and text[-1].isdecimal())
    return Height(0.0, levels, False)


def levels_in(text: str) -> float:
    """Half storeys occur, so 2,5 is one number; 2,3 is a list."""
    return greatest_m(re.sub(r",(?![05]0*$)", ";", text))


def doubts(heights: Sequence[Height], footprints: OutlineList, columns: Columns) -> Iterator[str]:
    """Warnings, if most of these buildings have no height, or if their heights seem wrong."""
    missing = sum(not (each.stated_m or each.levels) for each in heights)
    if missing >= len(heights) / 2:
        yield (
            f"No height was read for {missing:,} of {len(heights):,} buildings, so a plan may pass "
            f"through those that are higher than the default.{_other_fields(footprints, columns)}"
        )
    if stated := [each for each in heights if each.stated_m]:
        is_bare = sum(each.is_bare for each in stated) > len(stated) / 2
        if why := _why_doubtful(stated, is_bare, footprints, columns["height"][-1]):
            titles = " and ".join(column.title for column in columns["height"])
            unit = " have no unit and were taken as metres. They" if is_bare else ""
            yield (
                f"The heights in {titles}{unit} reach {max(e.stated_m for e in stated):,.0f} m, "
                f"and {why}. Check whether they are in feet, or count from the sea."
                + _other_fields(footprints, columns)
            )


def _why_doubtful(
    stated: list[Height], is_bare: bool, footprints: OutlineList, column: Column
) -> str:
    usual_m = median(each.stated_m for each in stated)
    storeys_m = [each.stated_m / each.levels for each in stated if each.levels]
    if max(each.stated_m for each in stated) > _TALLEST_M:
        return "no building is so high"
    if len(storeys_m) > len(stated) / 4 and median(storeys_m) > _HIGHEST_STOREY_M:
        return f"a storey would be about {median(storeys_m):.0f} m"
    if is_bare and footprints.grid_in_feet:
        return "the file's grid is in feet"
    if not (column.chosen or column.unit or column in footprints.columns_like(*_HEIGHT_KEYS)):
        return "that field was only a guess" if is_bare else ""
    if is_bare and not follows_osm(footprints) and not _USUAL_M[0] <= usual_m <= _USUAL_M[1]:
        return f"their median of {usual_m:,.0f} m is unusual"
    return ""


def _other_fields(footprints: OutlineList, columns: Columns) -> str:
    """A sentence on the fields with no role whose numbers could be heights, the highest first."""
    sample = _sample(footprints.outlines)
    used = {column.index for each in columns.values() for column in each}
    others = [each for each in footprints.columns_like(_MAY_BE_HEIGHT) if each.index not in used]
    usual = {each: median([*filter(None, _values(each, sample))] or [0]) for each in others}
    likely = [each for each in others if _USUAL_M[0] <= usual[each] < 2 * _TALLEST_M]
    likely.sort(key=lambda each: (not _is_height(each, columns), -usual[each]))
    listed = ", ".join(each.title for each in likely[:_NAMED])
    return f" Other fields that may hold heights: {listed}." if likely else ""


def _is_height(column: Column, found: Columns) -> bool:
    """Going by its heading. Beside a count of storeys, roof:height is the roof's own."""
    meaning = meaning_of(column.heading)
    key = tag_key(column.heading)
    if _NOT_THE_TOP.search(key) or (key == "roof_height" and found.get("levels")):
        return False
    return meaning is not None and meaning.role == "height" and meaning.rank < ALTITUDE_RANK


def _sample(outlines: list[Outline]) -> list[Outline]:
    return outlines[:: 1 + len(outlines) // _SAMPLE]


def _values(column: Column, sample: list[Outline]) -> list[float]:
    return [_value(column, each) for each in sample]


def _value(column: Column, outline: Outline) -> float:
    return greatest_m(outline.fields.get(column.heading, ""), column.unit)
