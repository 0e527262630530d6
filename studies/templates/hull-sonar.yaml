# A hull-mounted sonar.  Run it:  iastudy run study.yaml
description: A cylinder of 36 staves that forms 36 beams, each from the staves that face it.
wave: {frequency: 7.5 kHz, speed: 1500 m/s}
array: {geometry: cylinder, columns: 36, rows: 8, radius: 0.573 m, pitch: 0.1 m}
element: {pattern: cosine}
taper: {window: chebyshev, sidelobe: 25 dB, sector: 120 deg}   # the sector follows the beam

errors: {gain: 0.5 dB, phase: 4 deg}   # each hydrophone
modules:
  size: [1, 8]                         # a stave
  errors: {gain: 0.3 dB, phase: 2 deg}

scan: circle
sweep:
  steering.azimuth: {from: -175, to: 175, step: 10}   # between the staves
monte_carlo: {samples: 300}
requirements:
  guaranteed_psll_db: {max: -12.5 dB}
  yield_psll_db: {max: -18 dB}
