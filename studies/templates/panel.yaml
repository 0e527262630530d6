# A planar antenna on a map of the whole hemisphere.  Run it:  iastudy run study.yaml
description: A 16 by 16 panel with 5-bit phase shifters.
wave: {frequency: 10 GHz, speed: light}

# The grid lies in the x-z plane and faces +y. The window is applied along both sides.
array: {geometry: grid, columns: 16, rows: 16, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 1}
taper: {window: taylor, sidelobe: 28 dB, nbar: 4}
steering: {azimuth: 20 deg, elevation: 10 deg, bits: 5}
errors: {gain: 0.25 dB, phase: 2 deg}

# For a panel, that is a map of the front hemisphere in the direction cosines u and v.
scan: all

# This cone holds no sidelobes. Without it, the mainlobe ends at its first minima.
mainlobe: {half_width: 13 deg}
