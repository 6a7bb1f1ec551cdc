"""The shape of one band-limited step, tabulated for each position between two samples."""

import functools
from array import array

TAPS = 32  # samples that one step is spread over
PHASE_BITS = 10  # a step is placed to 1/1024 of a sample: under a tenth of a T-state at 44.1 kHz
UNIT_BITS = 20  # each row sums to exactly 1 << UNIT_BITS, so that steps leave no residue

_CUTOFF = 0.42  # of the sample rate; with this window the stop band begins at half the sample rate
_KAISER_BETA = 7.5


@functools.cache
def step_kernel() -> "array[int]":
    """A row of TAPS differences for each phase; the running sum of a row is the step."""
    import numpy as np

    phases = 1 << PHASE_BITS
    time = np.linspace(-1, 1, (TAPS - 1) * phases) * (TAPS - 1) / 2
    impulse = np.sinc(2 * _CUTOFF * time) * np.kaiser(len(time), _KAISER_BETA)
    step = np.rint(np.cumsum(impulse) / impulse.sum() * (1 << UNIT_BITS)).astype(np.intc)
    padded = np.concatenate([np.zeros(phases, np.intc), step, np.full(phases, step[-1])])
    # A later step has risen less by each sample, hence the reversal of the phases.
    rows = np.diff(padded.reshape(TAPS + 1, phases).T[::-1], axis=1)
    return array("i", rows.tobytes())
