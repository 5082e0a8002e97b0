"""Helpers that several test files share."""

from pathlib import Path

import numpy as np
import pytest

from cellassembly import backends

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT.parent / "shared" / "machines"

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample machines are absent")
needs_nest = pytest.mark.skipif(not backends.is_installed("nest"), reason="NEST is not installed")


def assert_same_spikes(one, other):
    assert len(one.neuron) > 0
    np.testing.assert_array_equal(one.neuron, other.neuron)
    np.testing.assert_array_equal(one.time_ms, other.time_ms)
