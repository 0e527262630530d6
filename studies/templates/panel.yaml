# A planar antenna on a map of the whole hemisphere.  Run it:  iastudy run study.yaml
description: A 16 by 16 panel with 5-bit phase shifters.
wave: {frequency: 10 GHz, speed: light}

# The grid lies in the x-z plane and faces +y. The window is applied along both sides.
array: {geometry: grid, columns: 16, rows: 16, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 1}
taper: {window: taylor, sidelobe: 28 dB, nbar: 4}
steering: {azimuth: 20 deg, elevation: 10 deg, bits: 5}
errors: {gain: 0.25 dB, phase: 2 deg}

# Two ranges make a map; u and v are direction cosines.
scan:
  u: {from: -1, to: 1, points: 101}
  v: {from: -1, to: 1, points: 101}

# With the mainlobe given as a cone, the map's PSLL is certified.
mainlobe: {half_width: 13 deg}
