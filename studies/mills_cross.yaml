description: A Mills cross. The transmitter lies along the ship, and the receiver across it.
wave: {frequency: 300 kHz, speed: 1500 m/s}
# Broadside is straight down, x is across the ship, and z is along it.
array: {geometry: linear, elements: 64, pitch: 2.5 mm}
taper: {window: chebyshev, sidelobe: 35 dB}
steering: {azimuth: 30 deg}
errors: {gain: 0.25 dB, phase: 1.5 deg}   # for each of the two arrays
transmit:
  array: {geometry: grid, columns: 1, rows: 48, pitch: 2.5 mm}
  steering: {azimuth: 0 deg, elevation: 0 deg}
scan: {azimuth: {from: 0, to: 60, step: 0.25}, elevation: {from: -20, to: 20, step: 0.25}}
requirements:
  guaranteed_psll_db: {max: -22 dB}
