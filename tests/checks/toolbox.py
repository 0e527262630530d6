"""Compares with the results that the paper's authors saved from their own toolbox."""

import sys

import numpy as np
import pandas as pd
from common import ROOT, run, table

theirs = pd.read_csv(sys.argv[1])
ours = {
    method: table(
        run(method, ROOT / "tests/reference/taylor8.yaml", "scan.azimuth.points=1001", f"engine.method={method}"),
        "patterns",
    )
    for method in ("exact", "polygon", "rectangular", "circular")
}
exact, gain, coupled = ours["exact"], theirs.case == "gain", theirs.case == "coupled"
# Their file has 13 digits.
DIGITS = 1e-11

assert np.allclose(exact.azimuth_deg, theirs.azimuth_deg, rtol=0, atol=DIGITS)
assert np.allclose(exact.nominal, theirs.nominal, rtol=0, atol=DIGITS)
for side, outward in (("upper", 1), ("lower", -1)):
    for method in ("polygon", "rectangular"):
        assert (outward * (theirs[f"{method}_{side}"] - exact[side]) >= -DIGITS).all(), (method, side)
    for method, rows in ours.items():
        assert (outward * (rows[side] - exact[side]) >= -1e-14).all(), (method, side)
    assert (abs(ours["polygon"][side] - exact[side]) <= 1e-4).all()
    assert np.allclose(
        ours["rectangular"][side][~coupled], theirs[f"rectangular_{side}"][~coupled], rtol=0, atol=DIGITS
    )
    assert np.allclose(exact[side][gain], theirs[f"polyarc_{side}"][gain], rtol=0, atol=DIGITS)

# Where their polyarc bound is too low, errors within tolerance exceed it.
witness = table(
    run("witness", ROOT / "tests/reference/taylor8.yaml", "backtrack=[{at: -90}]"), "worst_cases"
).attained_level[2]
polyarc = theirs.polyarc_upper[coupled].iloc[0]
assert abs(witness - 0.084530) < 1e-6 and witness > polyarc
print(
    f"toolbox: {len(theirs)} rows agree; "
    f"at -90° a coupled witness reaches {witness:.6f}, above their polyarc {polyarc:.6f}"
)
