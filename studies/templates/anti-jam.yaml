# A GNSS anti-jam antenna.  Run it:  iastudy run study.yaml
description: Seven patches at L1 that steer to a satellite and null two jammers.
wave: {frequency: 1575.42 MHz, speed: light}
array:   # broadside is the zenith
  geometry: points
  broadside: z
  unit: mm
  positions: [[0, 0], [90, 0], [45, 78], [-45, 78], [-90, 0], [-45, -78], [45, -78]]
element: {pattern: cardioid, alpha: 0.5}
steering: {azimuth: 20 deg}
errors: {gain: 0.5 dB, phase: 5 deg}

# Levels count from one channel's own noise. The satellite is far below that noise.
scene:
  signal: -20 dB
  interferers: [{azimuth: -70, level: 50 dB}, {azimuth: 75, level: 20 dB}]

# Each unit adapts to its own errors. For power inversion, add `constraint: {element: 0}`.
# Loading steadies the weights, but they then ignore a jammer that is below it.
adaptive: {loading: 0 dB}
sweep:
  adaptive.loading: {from: 0, to: 25, step: 5}

scan: {azimuth: {from: -90, to: 90, step: 0.5}}   # the plane of the sources, for the picture
monte_carlo: {samples: 300}
backtrack: [{at: sinr}]
requirements:
  sinr_min_db: {min: -30 dB}
