"""Saving keeps what the author wrote."""

from dataclasses import replace

import pytest

from skyslot.solver import load_scenario, save_scenario, with_values
from skyslot.solver.scenario.objects import NoFlyZone

WRITTEN = """\
# Harbour survey
format = 1

# The lead goes first.
[[uavs]]
end_m   = [100, 0]  # pad A
start_m = [0, 0]

[radio]  # from the data sheet
comm_power_w = 1e1

# The spare.
[[uavs]]
start_m = [0, 50]
end_m = [100, 50]  # pad B

[mission]
max_accel_mps2 = 5  # gentle
slots = 20  # keep it small

[[base_stations]]
position_m = [-5, 0.5]
# the end
"""

INLINE = """\
mission.slots = 20 # few
radio = {comm_power_w = 3}
base_stations = [{position_m = [1, 2]}]
uavs = [
  {start_m = [0, 0], end_m = [9, 9]}, # lead
  {start_m = [0, 50], end_m = [9, 59]},
]
"""


@pytest.fixture
def saved(tmp_path):
    def saved(edit, text=WRITTEN):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode())
        scenario = load_scenario(path)
        scenario = edit(scenario) if callable(edit) else with_values(scenario, edit)
        save_scenario(scenario, path)
        assert load_scenario(path) == scenario
        return path.read_bytes().decode()

    return saved


@pytest.mark.parametrize("text", [WRITTEN, WRITTEN.replace("\n", "\r\n")])
def test_an_unchanged_scenario_is_saved_byte_for_byte(saved, text):
    assert saved({}, text) == text


def test_only_the_changed_values_change(saved):
    expected = WRITTEN.replace("slots = 20", "slots = 30").replace("[100, 0]", "[120.5, 0]")
    assert saved({"mission.slots": 30, "uavs.1.end_m": [120.5, 0]}) == expected


def test_new_keys_and_sections_join_their_tables(saved):
    text = saved({"radio.array": [4, 4], "geo.origin_deg": [1, 2], "uavs.2.name": "Spare"})
    assert "comm_power_w = 1e1\narray = [4, 4]\n\n# The spare." in text
    assert '# pad B\nname = "Spare"\n' in text
    assert [line for line in text.splitlines() if line in WRITTEN.splitlines() and line] == [
        line for line in WRITTEN.splitlines() if line
    ]


def test_an_option_turned_off_leaves_its_comment(saved):
    text = saved({"mission.max_accel_mps2": None})
    assert "max_accel" not in text
    assert "# gentle" in text


def test_a_deleted_entry_takes_only_its_own_comments(saved):
    text = saved(lambda scenario: replace(scenario, uavs=scenario.uavs[1:]))
    assert [word in text for word in ("lead", "pad A")] == [False, False]
    assert "# The spare.\n[[uavs]]\nstart_m = [0, 50]\nend_m = [100, 50]  # pad B" in text
    assert text.startswith("# Harbour survey")


def test_entries_move_with_their_comments(saved):
    text = saved(lambda scenario: replace(scenario, uavs=scenario.uavs[::-1]))
    assert text.index("spare") < text.index("pad B") < text.index("lead") < text.index("pad A")


def test_a_new_list_goes_at_the_end(saved):
    zone = NoFlyZone(polygon_m=((0, 90), (9, 90), (9, 99)))
    assert saved(lambda scenario: replace(scenario, no_fly_zones=(zone,))).startswith(WRITTEN)


def test_dotted_keys_and_inline_tables(saved):
    text = saved({"mission.slots": 8, "radio.comm_power_w": 4, "uavs.1.end_m": [7, 9]}, INLINE)
    expected = INLINE.replace("= 20", "= 8").replace("= 3", "= 4").replace("[9, 9]", "[7, 9]")
    assert text == "format = 1\n" + expected
    text = saved(lambda scenario: replace(scenario, uavs=scenario.uavs[:1]), INLINE)
    assert "mission.slots = 20 # few" in text
    assert "# lead" in text


def test_save_as_follows_the_original_and_leaves_it_alone(tmp_path):
    original, copy = tmp_path / "a.toml", tmp_path / "b.toml"
    original.write_text(WRITTEN, "utf-16")
    copy.write_text("not a scenario")
    save_scenario(with_values(load_scenario(original), {"mission.slots": 9}), copy, like=original)
    assert copy.read_text("utf-8") == WRITTEN.replace("slots = 20", "slots = 9")
    assert original.read_text("utf-16") == WRITTEN
