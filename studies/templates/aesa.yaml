# An airborne radar's panel.  Run it:  iastudy run study.yaml
description: An elliptical X-band panel with subarrays and a bow, judged on transmit times receive.
wave: {frequency: 10 GHz, speed: light}
array: {geometry: grid, columns: 16, rows: 12, pitch: 0.48 lambda, outline: ellipse}
element: {pattern: cosine, exponent: 0.5}

# It receives through a taper, which attenuators set in steps. It transmits at full power.
taper: {window: circular_taylor, sidelobe: 30 dB, step: 0.5 dB, range: 31.5 dB}
transmit: {taper: {window: uniform}}

# Each subarray has a true delay, and 6-bit phase shifters steer its elements.
modules:
  size: [4, 4]
  steering: {bits: 6}
  errors: {delay: 0.5 ps rms}
errors: {gain: 0.3 dB rms, phase: 3 deg rms}
distortions:
  heat: {shape: bow, y: 0.5 mm, scale: {min: 0, max: 1}}   # the ends bend forward by up to 0.5 mm

mainlobe: {half_width: 18 deg}   # wide enough for the beam at 45°

# The cut through the beam. Use `scan: all` for the whole hemisphere, which takes far longer.
scan: {azimuth: {from: -90, to: 90, step: 0.25}}
sweep:
  steering.azimuth: [0, 15, 30, 45]
  wave.frequency: [9.5 GHz, 10.5 GHz]

monte_carlo: {samples: 300, yield: 99 %}
requirements:
  yield_psll_db: {max: -36 dB}
  yield_mean_sidelobe_db: {max: -50 dB}
