import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from cases import bundled, made, network_result, uniform_plan
from matplotlib.text import Text
from PIL import Image
from pypdf import PdfReader
from study_cases import (
    InlinePool,
    numbers,
    operated_result,
    plain_result,
    read_csv,
    small,
    small_result,
    sweep_of,
)

from skyslot.app.document.edits import with_site
from skyslot.app.figures.fonts import font_warning
from skyslot.app.figures.map import Map
from skyslot.app.figures.map_3d import Map3d
from skyslot.app.figures.result_sheets import result_sheets
from skyslot.app.figures.sheet import Sheet, compose, render, write_sheets
from skyslot.app.figures.study_sheets import study_sheets
from skyslot.app.figures.style import Look, paper_style
from skyslot.solver import with_values
from skyslot.solver.scenario.objects import Building, NoFlyZone, WatchPoint
from skyslot.solver.studies.sweeps.fleet import with_fleet
from skyslot.solver.studies.sweeps.folder import run_sweep


def sheet(name, result=None):
    return next(each for each in result_sheets(result or small_result()) if each.name == name)


def composed(each, width=None):
    with paper_style():
        return compose(each, width)


def assert_nothing_is_hidden_or_clipped(figure):
    with paper_style():
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        for legend in legends:
            assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in figure.axes)
        drawn = figure.get_tightbbox()
    assert min(drawn.p0) >= 0 and all(drawn.p1 <= figure.get_size_inches())


def test_the_names_of_the_files_are_fixed():
    assert [each.name for each in result_sheets(small_result(), slot=2)] == [
        "map", "map-3d",
        "scan-share", "data-power-by-uav", "rate", "mean-rate-so-far", "data-power-by-bs",
        "sensing-power-by-bs", "peak-beam-power", "cumulative-mi", "detection-probability",
        "position-error", "speed", "acceleration", "closest-approach", "altitude", "energy-used",
        "convergence", "convergence-mi", "beams", "beams-slot3-bs1", "beams-slot3-bs2",
    ]  # fmt: skip


def test_every_figure_has_units_and_hides_nothing():
    unitless = {"Time slot", "Iteration", "Scan share δ", "Detection probability"}
    for each in result_sheets(small_result()):
        if each.name == "map-3d":  # its axes are a square that reaches beyond what is drawn
            continue
        figure = composed(each)
        assert_nothing_is_hidden_or_clipped(figure)
        for text in (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()):
            assert text in unitless or "(" in text, each.name


@pytest.mark.parametrize(("width", "inches"), [("column", 3.5), ("page", 7.16)])
def test_a_pdf_has_its_ieee_width_embedded_fonts_and_literal_names(width, inches):
    with matplotlib.rc_context(
        {"pdf.fonttype": 3, "savefig.bbox": "tight"}
    ):  # a user's own settings
        (page,) = PdfReader(io.BytesIO(render(sheet("map"), "pdf", width))).pages
    assert float(page.mediabox.width) == pytest.approx(72 * inches)
    assert not page.images
    for font in page["/Resources"]["/Font"].values():
        descendant = font["/DescendantFonts"][0].get_object()
        assert descendant["/Subtype"] != "/Type3"
        assert {"/FontFile2", "/FontFile3"} & set(descendant["/FontDescriptor"])
    text = page.extract_text().replace(" ", "")
    assert all(name in text for name in (r"$\frac$", "=1+1", "_<b>x</b>"))
    assert "基站1" in text or "基站" in font_warning(small_result().scenario)


def test_a_character_that_no_font_has_is_reported_and_still_drawn():
    scenario = small({"uavs.1.name": "a\U00018b00", "uavs.2.name": "Дрон"})
    assert "\U00018b00," in font_warning(scenario)
    assert render(sheet("speed", plain_result(scenario)), "pdf").startswith(b"%PDF")
    assert font_warning(small({"uavs.2.name": "Дрон"})) is None


def test_png_is_600_dpi():
    image = Image.open(io.BytesIO(render(sheet("rate"), "png")))
    assert (image.width, round(image.info["dpi"][0])) == (2100, 600)


def test_the_curve_in_an_svg_is_the_results():
    data = render(sheet("cumulative-mi"), "svg")
    assert data == render(sheet("cumulative-mi"), "svg")
    root = ElementTree.fromstring(data)
    assert root.get("width") == "252pt"
    paths = [path.get("d").split() for path in root.findall(".//{*}path[@clip-path]")]
    (curve,) = [np.reshape(words, (8, 3)) for words in paths if len(words) == 24]
    heights, mi = curve[:, 2].astype(float), small_result().metrics.mi.cumsum()
    assert (heights[0] - heights) / np.ptp(heights) == pytest.approx(
        (mi - mi[0]) / np.ptp(mi), abs=1e-5
    )


def test_a_figures_csv_holds_what_is_drawn(tmp_path):
    write_sheets([sheet("rate"), sheet("map"), sheet("beams")], tmp_path, (), with_data=True)
    result, rows = small_result(), read_csv(tmp_path / "rate.csv")
    expected = 20 * np.column_stack([result.metrics.rate, result.metrics.rate.sum(1)]).T
    assert numbers(rows, "rate_mbit_s").reshape(3, 8) == pytest.approx(expected)
    lines = composed(sheet("rate")).axes[0].lines
    assert np.array([line.get_ydata() for line in lines]) == pytest.approx(expected)
    assert [row["series"] for row in rows[::8]] == [r"$\frac$", "'=1+1", "Total"]
    path = numbers(read_csv(tmp_path / "map.csv"), "y_m")[2:].reshape(2, 8)
    assert np.array_equal(path.T, result.plan.positions_m[..., 1])
    peak = numbers(read_csv(tmp_path / "beams.csv"), "power_w").max()
    assert peak == result.plan.sensing_power_w.max()


def test_the_beam_figure_puts_each_power_at_its_own_angles():
    panel, axes = sheet("beams").panels[0], composed(sheet("beams")).axes[0]
    (cells,) = axes.collections
    for (zenith, azimuth, power), outline, drawn in zip(
        panel.table()[1], cells.get_paths(), cells.get_array().filled(0), strict=True
    ):
        assert outline.contains_point((np.radians(azimuth), zenith)) and drawn == power
    assert axes.name == "polar"


def test_lines_differ_without_their_colours():
    styles = [Look(pattern=number).line() for number in range(50)]
    assert len({(style["linestyle"], style["marker"]) for style in styles}) == 50
    first, second, total = composed(sheet("rate")).axes[0].lines
    assert len({line.get_marker() for line in (first, second, total)}) == 3


def test_many_long_names_and_zones_still_fit():
    scenario = with_values(
        bundled("city"), {"uavs.1.name": "W" * 200, "base_stations.1.name": "M" * 200}
    )
    zones = (
        NoFlyZone(name="a", center_m=(1e6, 0), radius_m=50),
        NoFlyZone(name="b", polygon_m=((0, 0), (90, 0), (0, 90))),
    )
    result = plain_result(replace(scenario, no_fly_zones=zones))
    figure = composed(sheet("map", result))
    assert_nothing_is_hidden_or_clipped(figure)
    (left, right), (low, high) = figure.axes[0].get_xlim(), figure.axes[0].get_ylim()
    assert right < 1e4
    assert (right - left) / (high - low) == pytest.approx(
        np.divide(*figure.axes[0].bbox.size), rel=0.01
    )
    assert "No-fly zone" in [text.get_text() for text in figure.findobj(Text)]


def test_the_smallest_mission_leaves_out_what_it_lacks():
    result = plain_result(with_fleet(small({"mission.slots": 2, "uavs.1.end_m": [0, 0]}), 1))
    names = {each.name for each in result_sheets(replace(result, history=()))}
    assert not names & {"acceleration", "closest-approach", "convergence"}
    for name in ("map", "speed"):
        assert_nothing_is_hidden_or_clipped(composed(sheet(name, result)))


def test_a_grid_marks_points_with_no_plan_outside_the_scale(tmp_path):
    study = run_sweep(
        sweep_of("mission.min_mi_bits=900,2,4", "uavs.count=1,2"), tmp_path, InlinePool()
    )
    curves, grid = study_sheets(study, ["sum_rate"])
    axes = composed(curves).axes[0]
    expected = [study.outcome((2, 2)).rank, study.outcome((4, 2)).rank, np.nan]
    assert np.array_equal(axes.lines[1].get_ydata(), expected, equal_nan=True)
    marks = [line for line in axes.lines[2:] if len(line.get_xdata())]
    assert [(line.get_xdata()[0], line.get_ydata()[0] < 0) for line in marks] == [(900, True)] * 2
    assert (axes.get_yticklabels()[0].get_text(), axes.get_xscale()) == ("no plan", "log")
    assert np.array_equal(grid.panels[0].values[1], expected, equal_nan=True)
    assert_nothing_is_hidden_or_clipped(composed(grid))


def test_a_comparison_has_bars_and_a_map_for_each_plan(tmp_path):
    scenario = small({"uavs.2.start_m": [200, 0], "uavs.2.end_m": [0, 0]})  # head on
    study = run_sweep(
        sweep_of(scenario=scenario, schemes=("joint", "static")), tmp_path, InlinePool()
    )
    bars, joint_map = study_sheets(study, ["sum_rate"])
    assert (bars.name, joint_map.name) == ("comparison-sum-rate", "map-joint")
    axes = composed(bars).axes[0]
    assert [bar.get_width() for bar in axes.patches] == [study.outcome(()).rank, 0]
    assert axes.texts[1].get_text() == "infeasible"


def test_the_map_shows_a_city_and_names_a_site_once():
    tower = Building(polygon_m=[(20, -5), (30, -5), (30, 5), (20, 5)], height_m=70)
    scenario = with_site(made([(0, 300)], [((60, 0), (60, 200), 80)]), (0, 0))
    scenario = replace(scenario, buildings=[tower])
    result = replace(small_result(), scenario=scenario, plan=uniform_plan(scenario))
    with paper_style():
        figure = compose(Sheet("map", "Map", [Map(result=result)]))
    (axes,), (legend,) = figure.axes, figure.legends
    assert [text.get_text() for text in axes.texts] == ["BS 1", "Site 1"]
    assert {"Panel", "Building, 70 m", "Blocked link"} < {t.get_text() for t in legend.get_texts()}
    assert [line.tolist() for line in axes.collections[1].get_segments()] == [[[0, 0], [60, 0]]] * 3


def test_mission_figures_have_each_uavs_limit_and_the_objective():
    result = operated_result()
    figure = composed(sheet("energy-used", result))
    assert [line.get_ydata()[0] for line in figure.axes[0].lines[2:]] == [0.7, 0.6]
    assert figure.legends[0].get_texts()[-1].get_text() == "Battery of UAV 2"
    assert sheet("convergence", result).panels[0].series[0].y[-1] == pytest.approx(result.objective)
    for name in ("altitude", "detection-probability", "position-error", "convergence"):
        assert_nothing_is_hidden_or_clipped(composed(sheet(name, result)))


def test_an_infinite_position_error_is_marked_above_the_scale():
    result = plain_result(small({"radio.bandwidth_hz": 2e7}))
    result = replace(result, plan=replace(result.plan, delta=[0.0] + [0.5] * 7))
    axes = composed(sheet("position-error", result)).axes[0]
    assert axes.get_yticklabels()[-1].get_text() == "∞"
    assert axes.lines[-1].get_xdata().tolist() == [1]
    assert axes.lines[-1].get_ydata()[0] > result.metrics.position_error_m[1:].max()
    assert "position-error" not in {each.name for each in result_sheets(plain_result(small()))}


@pytest.mark.parametrize("width", ["column", "page"])
def test_the_3d_map_has_the_flown_altitudes_and_its_labels_on_the_page(width):
    tower = Building(polygon_m=[(20, -5), (30, -5), (30, 5), (20, 5)], height_m=170)
    gate = WatchPoint(position_m=(150, 50), altitude_m=40)
    scenario = made([(0, 0)], [((60, 0), (60, 200), 80)], {"uavs.altitude_range_m": (50, 100)})
    scenario = replace(scenario, buildings=[tower], watch_points=[gate])
    plan = replace(uniform_plan(scenario), altitudes_m=np.linspace([80], [91], 12))
    panel = Map3d(result=replace(small_result(), scenario=scenario, plan=plan))
    assert [row[-1] for row in panel.table()[1]] == [0, 40, *range(80, 92)]
    with paper_style():
        figure = compose(Sheet("3d", "3-D", [panel]), width)
        figure.draw_without_rendering()
        (axes,) = figure.axes
        boxes = [axis.label.get_window_extent() for axis in (axes.xaxis, axes.yaxis, axes.zaxis)]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert axes.get_zlim()[1] > 170
    assert any(np.array_equal(line.get_data_3d()[2], range(80, 92)) for line in axes.lines)


def test_a_network_is_summarised_and_its_silent_bss_get_no_figure():
    result = network_result()
    sheets = {sheet.name: sheet for sheet in result_sheets(result, slot=0)}
    highest, mean, lowest = sheets["data-power-by-bs"].panels[0].series
    sent_w = result.plan.comm_power_w.sum(2)
    assert (highest.label, mean.label, lowest.label) == ("Highest of 144", "Mean", "Lowest")
    assert (highest.y == sent_w.max(1)).all() and (mean.y == sent_w.mean(1)).all()
    scanning = result.plan.sensing_power_w[0].any((1, 2)).sum()
    assert sum(name.startswith("beams-slot") for name in sheets) == scanning
    drawing = render(sheets["map"], "svg").decode()
    assert "UAV 4" in drawing and "Site 1" not in drawing
