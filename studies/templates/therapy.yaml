# A therapy transducer.  Run it:  iastudy run study.yaml
description: A bowl of 256 elements that steers its focus 5 mm aside, with the hot spots round it.
wave: {frequency: 1.2 MHz, speed: 1500 m/s}
array:   # the apex is the origin, and the centre of curvature lies on the z axis
  {geometry: spiral, broadside: z, elements: 256, diameter: 130 mm, radius: 140 mm}
element: {pattern: piston, diameter: 6 mm}
steering: {focus: [5 mm, 0, 140 mm]}
errors: {gain: 0.5 dB, phase: 5 deg}

# Levels have their true spreading, and 0 dB is the design's level at the focus.
scan:
  x: {from: -25 mm, to: 25 mm, step: 0.25 mm}
  z: {from: 100 mm, to: 180 mm, step: 0.5 mm}

width_level: -6 dB
requirements:
  guaranteed_psll_db: {max: -7 dB}   # any hot spot outside the focal spot
  focal_shift_max_m: {max: 2 mm}
  mask:
    - {z: [100 mm, 110 mm], max: -13 dB}   # the skin
