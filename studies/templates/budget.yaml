# From a specification to tolerances.  Run it:  iastudy run study.yaml
description: Which tolerances keep every sidelobe below -25 dB?
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 35 dB}
scan: all

# A first guess. The budget keeps their proportions.
errors: {gain: 1 %, phase: 1 deg, coupling: 0.5 %}

# The run exits with status 1 if any job misses one of these.
requirements:
  guaranteed_psll_db: {max: -25 dB}

# The largest common factor on these errors that still meets the requirements.
budget: {scale: [errors.gain, errors.phase, errors.coupling]}

# What each error, and each element, adds to the worst sidelobe.
output: {contributions: true}
