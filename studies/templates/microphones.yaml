# Microphones at listed positions, focused on a near source.  Run it:  iastudy run study.yaml
description: Seven microphones on a nested line, with a talker at one metre.
wave: {frequency: 2 kHz, speed: 343 m/s}

# To read the positions from a spreadsheet instead:
#   array: {geometry: file, path: microphones.csv, unit: mm, broadside: z}
array:
  geometry: points
  unit: mm
  positions: [[-240, 0], [-120, 0], [-40, 0], [0, 0], [40, 0], [120, 0], [240, 0]]

errors: {gain: 1 dB, phase: 3 deg, x: 0.5 mm}

# Without the two ranges, the source is in the far field.
steering: {range: 1 m}
scan: all
scan.range: 1 m

sweep:
  wave.frequency: [1 kHz, 1.5 kHz, 2 kHz]

# Random arrays show what is typical, beside what is possible.
monte_carlo: {samples: 200, seed: 1}
