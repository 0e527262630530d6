"""Holds the one-way band pattern of a focused probe to the pressure that PyMUST simulates for it."""

import numpy as np
import pymust
from common import run, table

FOCUS, STEERING = 0.06, 20
param = pymust.getparam("P4-2v")
azimuths = np.linspace(-70, 70, 281)


def point(azimuth):
    return FOCUS * np.sin(np.radians(azimuth)), FOCUS * np.cos(np.radians(azimuth))


# A low element just off the plane spreads as 1/r, like ours. In the plane PyMUST has line sources, and 1/√r.
param.c, param.height, param.focus = 1540, 1e-5, np.inf
x, z = (part[None, :] for part in point(azimuths))
options = pymust.utils.Options()
options.FullFrequencyDirectivity, options.dBThresh, options.FrequencyStep = True, -100, 0.25
delays = pymust.txdelay(*point(STEERING), param)
pressure, spectra, kept = pymust.pfield(x, np.full_like(x, 1e-6), z, delays, param, options=options)
frequencies = np.linspace(0, 2 * param.fc, len(kept))[kept]
angular = 2 * np.pi * frequencies
drive = np.abs(param.getPulseSpectrumFunction()(angular) * param.getProbeFunction()(angular))

# PyMUST's pulse is a sine burst through the probe's response. Take the Gaussian with the same rms bandwidth.
centre = np.average(frequencies, weights=drive**2)
width = np.sqrt(np.average((frequencies - centre) ** 2, weights=drive**2) * 16 * np.log(2))
folder = run(
    "probe",
    {
        "wave": {"frequency": centre, "speed": param.c, "band": {"width": f"{width} Hz", "spectrum": "gaussian"}},
        "array": {"geometry": "linear", "elements": param.Nelements, "pitch": f"{param.pitch} m"},
        "element": {"pattern": "rectangular", "width": f"{param.width} m", "baffle": "soft", "rolloff": "none"},
        "steering": {"azimuth": STEERING, "range": f"{FOCUS} m"},
        "scan": {"azimuth": {"from": -70, "to": 70, "points": len(azimuths)}, "range": f"{FOCUS} m"},
    },
)
ours = table(folder, "patterns").nominal_db.to_numpy()


def difference(amplitudes):
    theirs = 20 * np.log10(amplitudes.ravel())
    return np.abs(theirs - theirs.max() - ours + ours.max())


offsets = (frequencies - centre) / width
gaussian = np.where(np.abs(offsets) <= 1, 0.25 ** (4 * offsets**2), 0)
same_spectrum = difference(np.sqrt(np.abs(spectra[0] / drive) ** 2 @ gaussian))
own_pulse = difference(pressure)
print(f"PyMUST, over {ours.max() - ours.min():.0f} dB: with our spectrum, within {same_spectrum.max():.3f} dB")
print(f"with its own pulse, within {own_pulse.max():.2f} dB, and {np.median(own_pulse):.2f} dB in the median")
print(
    f"the largest difference is at {azimuths[own_pulse.argmax()]}°, {ours.max() - ours[own_pulse.argmax()]:.0f} dB down"
)
# Away from the beam the tails of the spectrum set the level, and those of the two spectra differ.
assert same_spectrum.max() < 0.05 and own_pulse[ours > ours.max() - 6].max() < 0.1
