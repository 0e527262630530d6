# The receive array of a multibeam echosounder.  Run it:  iastudy run study.yaml
description: 128 elements at 300 kHz, steered to ±65°, with one optimal taper for all beams.
wave: {frequency: 300 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 128, pitch: 2.5 mm}
element: {pattern: piston, diameter: 2.2 mm}
errors: {gain: 0.25 dB, phase: 1.5 deg}

# The delays stay set for this speed, whatever the water does.
steering: {speed: 1500 m/s}

# A cone about each beam's own peak holds no sidelobes. The outermost beams are the widest, and need all of it.
mainlobe: {half_width: 4 deg, centre: peak}

# One set of weights, with the best guarantee over these beams and speeds. A line is the same to either side.
taper:
  window: optimal
  across: {steering.azimuth: [0, 40, 65], wave.speed: [1480, 1520]}

# Those weights are then judged at all of these.
sweep:
  wave.speed: [1480, 1500, 1520]
  steering.azimuth: {from: -65, to: 65, step: 13}

requirements:
  guaranteed_psll_db: {max: -24 dB}
  # A beam is off by the sum of these two: what the errors can do, and what the water does.
  pointing_error_max_deg: {max: 0.05 deg}
  squint_deg: {max: 2 deg}
