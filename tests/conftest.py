import os

import platformdirs
import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if "WINDIR" in os.environ:  # offscreen, Qt finds no fonts there by itself
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["WINDIR"], "Fonts"))
# Tests that move the user's folders must still find the compiled kernels.
os.environ.setdefault("SKYSLOT_CACHE_DIR", platformdirs.user_cache_dir("skyslot"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis also draws on the literals of the modules that are loaded so far, which would make
# the examples depend on which tests a worker has run before. It has no setting for that.
providers._get_local_constants = providers.Constants


def pytest_sessionstart(session):
    """Compile the fast method's kernels once, before any test can time out waiting for them."""
    from cases import everything, lopsided

    from skyslot.solver.methods.fast.planner import prepare

    for scenario in (lopsided(), everything()):
        prepare(scenario)


@pytest.fixture
def own_plug_ins():
    """What a test registers or installs is gone after it."""
    from plug_in_cases import forget_plug_ins

    forget_plug_ins()
    yield
    forget_plug_ins()
