# The difference channel of a monopulse radar.  Run it:  iastudy run study.yaml
description: A difference beam of 24 elements, and the tolerances that its null allows.
wave: {frequency: 9.4 GHz, speed: light}
array: {geometry: linear, elements: 24, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 0.5}

# Bayliss's window gives two lobes about a null. All levels count from the higher lobe.
taper: {window: bayliss, sidelobe: 30 dB}
errors: {gain: 0.1 dB, phase: 1 deg}

sweep:
  steering.azimuth: [0, 15, 30, 45]

requirements:
  null_depth_max_db: {max: -28 dB}
  pointing_error_max_deg: {max: 0.15 deg}   # how far the null can move
  worst_psll_db: {max: -22 dB}

# The largest factor on both errors that still meets every requirement.
budget: {scale: [errors.gain, errors.phase]}
backtrack: [{at: steering}]   # the errors that fill the null most
