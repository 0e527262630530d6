"""Holds the composite gain of 3GPP elements to pycraf's pattern of ITU-R M.2101, for a grid of beams."""

import itertools

import numpy as np
from astropy import units
from common import run, table
from pycraf import antenna
from pycraf import conversions as cnv

COLUMNS, ROWS, PITCHES, GAIN, FLOOR, WIDTHS = 8, 6, (0.5, 0.7), 6.4, 30, (90, 54)
BEAMS = {"steering.azimuth": [-60, -25, 0, 10, 45], "steering.elevation": [-30, -10, 0, 7]}
# pycraf forms 1 + (power - 1), so that deeper nulls lose their digits. Those are compared as powers.
DEEPEST_DBI = -90

folder = run(
    "m2101",
    {
        "wave": {"frequency": "3.5 GHz", "speed": "light"},
        "array": {"geometry": "grid", "columns": COLUMNS, "rows": ROWS, "pitch": [f"{p} lambda" for p in PITCHES]},
        "element": {"pattern": "3gpp", "gain": GAIN, "floor": FLOOR, "beamwidth": WIDTHS},
        "scan": {"azimuth": {"from": -179, "to": 179, "step": 2}, "elevation": {"from": -89, "to": 89, "step": 2}},
        "sweep": BEAMS,
    },
)
patterns = table(folder, "patterns")
largest, compared = 0.0, 0
for job, (azimuth, elevation) in enumerate(itertools.product(*BEAMS.values())):
    rows = patterns[patterns.job == job]
    theirs = antenna.imt2020_composite_pattern(
        rows.azimuth_deg.to_numpy() * units.deg,
        rows.elevation_deg.to_numpy() * units.deg,
        azimuth * units.deg,
        elevation * units.deg,
        GAIN * cnv.dB,
        FLOOR * cnv.dB,
        FLOOR * cnv.dB,
        *(width * units.deg for width in WIDTHS),
        *(pitch * cnv.dimless for pitch in PITCHES),
        COLUMNS,
        ROWS,
    ).value
    ours = rows.nominal_db.to_numpy() + 10 * np.log10(COLUMNS * ROWS)
    counts = np.maximum(ours, theirs) > DEEPEST_DBI
    assert np.allclose(10 ** (ours[~counts] / 10), 10 ** (theirs[~counts] / 10), rtol=0, atol=1e-14)
    largest, compared = max(largest, np.abs(ours - theirs)[counts].max()), compared + counts.sum()
assert largest < 1e-6 and compared > 0.99 * len(patterns), (largest, compared)
print(f"M.2101: {compared} of {len(patterns)} gains agree with pycraf's to {largest:.1e} dB")
