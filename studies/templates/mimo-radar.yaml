# An automotive MIMO radar.  Run it:  iastudy run study.yaml
description: 3 transmitters and 4 receivers from 76 to 81 GHz, with a delay mismatch between their channels.
wave: {frequency: 78.5 GHz, speed: light}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}   # the receivers

# The 12 pairs make a virtual line. Each channel's error is shared by all the pairs that use the channel.
transmit:
  mode: mimo
  array: {geometry: linear, elements: 3, pitch: 2 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}   # over the virtual line

# The transmitters have these tolerances too. Calibration takes out the delay's phase at 78 GHz.
errors: {gain: 0.15 dB rms, phase: 1 deg rms, delay: 1.5 ps rms, calibrated_at: 78 GHz}

sweep:
  steering.azimuth: [0, 30]
  wave.frequency: [76 GHz, 77 GHz, 79 GHz, 81 GHz]

monte_carlo: {samples: 500, yield: 99 %}
requirements:
  yield_psll_db: {max: -20 dB}
  yield_angle_error_deg: {max: 0.6 deg}
budget: {scale: [errors.delay]}   # the largest delay mismatch that passes
