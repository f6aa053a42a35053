"""Small scenarios for the paper's method, whose time goes with slots × BSs × beams."""

from cases import bundled

SMALL = {"mission.slots": 8, "sensing.zenith_beams": 2, "sensing.azimuth_beams": 4}


def small(name="head-on", changes=None):
    return bundled(name, SMALL | {"mission.min_mi_bits": 4} | (changes or {}))
