description: A fisheries echosounder with a 7° beam, split into quadrants.
wave: {frequency: 38 kHz, speed: 1490 m/s}
array: {geometry: grid, columns: 12, rows: 12, pitch: 29 mm, outline: ellipse}
element: {pattern: piston, diameter: 27 mm}
transmit: same
errors: {gain: 0.5 dB, phase: 3 deg}
monte_carlo: {samples: 300}
requirements:
  split_beam_error_max_deg: {max: 0.7 deg}
  equivalent_beam_angle_max_db: {max: -20 dB}
scan: all
