description: Six microphones on a ring that hear a talker beside a television, in a reverberant room.
wave: {frequency: 2 kHz, speed: 343 m/s}
array: {geometry: ring, elements: 6, radius: 40 mm}
errors: {gain: 1 dB, phase: 3 deg}
scene:
  signal: 30 dB
  interferers: [{azimuth: 110, level: 35 dB}]
  diffuse: 20 dB
sweep:
  adaptive.loading: {from: 0, to: 50, step: 5}
scan: circle
monte_carlo: {samples: 300}
backtrack: [{at: sinr}]
