"""Scenario files as people save and type them."""

import re
from pathlib import Path

import pytest

from skyslot.solver import InputError, load_scenario
from skyslot.solver.files import text as text_module
from skyslot.solver.files.text import decode_text

SAMPLE = Path(__file__).with_name("samples") / "scenario-format-1.toml"
TEXT = SAMPLE.read_text("utf-8")
CLEAN = load_scenario(SAMPLE)


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "mine.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(path)

    return load


def test_format_1_is_still_read():
    assert CLEAN.name == "Küste – 基站"
    assert (CLEAN.mission.slot_s, CLEAN.radio.array, CLEAN.sensing.max_delta) == (3, (4, 6), 0.8)
    assert CLEAN.geo.origin_deg == (-33.9, 18.4)
    assert [uav.altitude_m for uav in CLEAN.uavs] == [70, 90]
    assert CLEAN.no_fly_zones[1].polygon_m == ((60, -200), (120, -200), (90, -150))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends(load, encoding, mark, line_end):
    assert load((mark + TEXT.replace("\n", line_end)).encode(encoding)) == CLEAN


@pytest.mark.parametrize("name", ["Küste – Nord", "Größe 30°", "São João", "L’Haÿ, été à 5 m²"])
def test_the_western_code_page_is_read_with_a_notice(load, name, caplog):
    assert load(TEXT.replace(CLEAN.name, name).encode("cp1252")).name == name
    assert "read as cp1252" in caplog.text


@pytest.mark.parametrize(
    ("name", "page"),
    [("Москва", "cp1251"), ("基站 1", "gbk"), ("東京", "cp932"), ("Łódź", "cp1250"), ("塔", "gbk")],
)
def test_other_code_pages_are_read_where_they_are_known(load, monkeypatch, name, page):
    raw = TEXT.replace(CLEAN.name, name).encode(page)
    with pytest.raises(InputError, match=r"line 3 is not UTF-8.*Save the file as UTF-8"):
        load(raw)
    assert name in decode_text(raw, "mine.toml", page)
    with monkeypatch.context() as windows:
        windows.setattr(text_module.sys, "platform", "win32")
        windows.setattr(text_module.locale, "getencoding", lambda: page)
        assert name in decode_text(raw, "mine.toml")


def test_a_comment_in_any_code_page_does_no_harm(load):
    text = "# Москва\n" + TEXT.replace(CLEAN.name, "Plain")
    assert load(text.encode("cp1251")).uavs == CLEAN.uavs


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("slots = 4", "slots = 4.0"),
        ("slots = 4", "Slots\u00a0=\u200904\u200b"),
        ("slots = 4", "slots ＝ ４"),
        ("slots = 4", '"SLOTS" = "4"'),
        ("= -94", "= −94"),
        ("[20, -90]", "[20., –90]"),
        ("min_mi_bits = 0.5", "min_mi_bits = .5"),
        ("min_mi_bits = 0.5", "min_mi_bits = 5E−1"),
        ("[mission]", "[ Mission ]"),
        ('[[uavs]]\nname = "Gull"', "[[UAVs]]\nName = “Gull”"),
        ('"scan"', "‘Scan’"),
        ('"uma-av"', '"UMa-AV"'),
    ],
)
def test_slips_with_one_meaning(load, clean, typed):
    assert clean in TEXT
    assert load(TEXT.replace(clean, typed)) == CLEAN


def test_names_are_never_corrected(load):
    name = "A −.5 “B” # 05. it's"
    assert load(TEXT.replace(CLEAN.name, name)).name == name


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("slots = 4", "slot = 4", "Unknown key mission.slot; did you mean mission.slots?"),
        ("slots = 4", "slots = 4.5", "mission.slots must be a whole number"),
        ("slots = 4", "slots = 4\nSLOTS = 5", "line 8.*given twice"),
        ("slots = 4", "slots =", "line 7.*Give a value"),
        ("slots = 4", "slots: 4", "line 7.*key = value"),
        ("slots = 4", "slots = 1000000000", "mission.slots must be from 2 to 5000"),
        ("slots = 4", "slots = " + "9" * 5000, "thousands of digits"),
        ("slots = 4", "slots = " + "[" * 5000, "nested too deeply"),
        ("slots = 4", "a." * 50_000 + "b = 1", "nested too deeply"),
        ("comm_power_w = 8", "comm_power_w = NaN", "radio.comm_power_w must be a finite"),
        ("comm_power_w = 8", "comm_power_w = -8", "radio.comm_power_w must be from"),
        ("comm_power_w = 8", "comm_power_w = 8,5", "line 19.*decimals with a point"),
        ("comm_power_w = 8", "comm_power_w = 8 Hz", "cannot be in Hz; give the power in W, mW"),
        ("comm_power_w = 8", "comm_power_w = 8×10^-3", "line 19.*as in 2.5e-3"),
        ("[0, 120]", "[0 120]", "line 41.*pair in brackets"),
        ("[0, 120]", "[1,050]", "line 41"),
        ("[0, 120]", "[0, 120", "bracket or a comma is missing"),
        ('"scan"', "scan", "line 32.*in quotes"),
        ('"scan"', '"scan', "line 32.*closing quote"),
        ("end_m = [150, 60]\n", "", "uavs.1.end_m is missing"),
        ('"Gull"', '"Tern"', 'uavs.2.name is "Tern"'),
        ("format = 1", "format = 2", "format 2 is newer"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_wrong_gets_one_message_with_the_file_and_the_place(load, clean, typed, message):
    with pytest.raises(InputError, match=rf"^\S*mine\.toml: .*{message}") as caught:
        load(TEXT.replace(clean, typed))
    assert "\n" not in str(caught.value)
    assert len(str(caught.value)) < 500


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04\0\0\xff\x81word/document.xml", "not a text file"),
        (TEXT.encode("utf-16")[:301], "cut short"),
        pytest.param(b"#" * (2**24 + 1), "larger than the limit of 16 MiB", id="large"),
        (b'{"plan": [' + b"0," * 2**20, "as a result is, but a scenario"),
    ],
    ids=range(5),
)
def test_files_that_are_no_scenario(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize("name", ["missing.toml", ".", "a\0b"])
def test_paths_that_cannot_be_read(tmp_path, name):
    with pytest.raises(InputError, match=re.escape(f"Cannot read {tmp_path}")):
        load_scenario(tmp_path / name)
