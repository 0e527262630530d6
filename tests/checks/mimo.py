"""Holds the random arrays of a MIMO radar to NumPy's, in which each error belongs to a real channel."""

import numpy as np
from common import WAVE, run, table
from scipy.signal.windows import chebwin
from scipy.stats import ks_2samp

SENDERS, RECEIVERS, SAMPLES, HALF_WIDTH = 3, 4, 20_000, 20
GAIN, PHASE = 0.05, 5.0

folder = run(
    "mimo",
    {
        "wave": WAVE,
        "array": {"geometry": "linear", "elements": RECEIVERS, "pitch": "0.5 lambda"},
        "transmit": {"mode": "mimo", "array": {"geometry": "linear", "elements": SENDERS, "pitch": "2 lambda"}},
        "taper": {"window": "chebyshev", "sidelobe": 50},
        "errors": {"gain": GAIN, "phase": PHASE},
        "mainlobe": {"half_width": HALF_WIDTH},
        "metrics": ["pointing"],
        "monte_carlo": {"samples": SAMPLES, "yield": "90 %"},
    },
)
summary, ours = table(folder, "summary").iloc[0], table(folder, "monte_carlo")

random = np.random.default_rng(1)


def factors(count):
    gains, phases = random.uniform(-1, 1, (2, SAMPLES, count))
    return (1 + GAIN * gains) * np.exp(1j * np.radians(PHASE * phases))


weights = (factors(SENDERS)[:, :, None] * factors(RECEIVERS)[:, None, :]).reshape(SAMPLES, -1) * chebwin(12, 50)


def levels(azimuths):
    return np.abs(weights @ np.exp(1j * np.pi * np.outer(np.arange(12), np.sin(np.radians(azimuths)))))


near, side = np.linspace(-1.5, 1.5, 1501), np.linspace(HALF_WIDTH, 90, 351)
beam = levels(near)
theirs = {
    "own_psll_db": 20 * np.log10(levels(np.concatenate([-side, side])).max(axis=1) / beam.max(axis=1)),
    "angle_error_deg": np.abs(near[beam.argmax(axis=1)]),
}
for column, figure in (("own_psll_db", "yield_psll_db"), ("angle_error_deg", "yield_angle_error_deg")):
    distance, share = ks_2samp(ours[column], theirs[column]).statistic, np.mean(theirs[column] <= summary[figure])
    assert distance < 0.02 and 0.895 < share < 0.915, (column, distance, share)
    print(f"MIMO: {share:.1%} of NumPy's arrays meet {figure} = {summary[figure]:.3f}, which is for 90 %")
