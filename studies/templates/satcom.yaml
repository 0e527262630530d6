# A flat satellite terminal.  Run it:  iastudy run study.yaml
description: A 32 by 32 Ka-band panel with 6-bit phase shifters and 2 % dead elements.
wave: {frequency: 30 GHz, speed: light}
array: {geometry: grid, columns: 32, rows: 32, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 0.5}   # an amplitude, so its power falls as cos α
taper: {window: taylor, sidelobe: 30 dB}
steering: {azimuth: 30 deg, elevation: 0 deg, bits: 6}

# Normal errors, as on a data sheet. The guarantees take them up to three sigma.
errors: {gain: 0.5 dB rms, phase: 5 deg rms, dead: 2 %}

scan: all   # the front hemisphere

# The yield_ figures are met by 99 % of panels, at 95 % confidence.
monte_carlo: {samples: 500, yield: 99 %, confidence: 95 %}
metrics: [pointing]   # the guarantee, beside the yield
backtrack: [{at: psll}]   # the errors and the dead elements behind the worst sidelobe

requirements:
  yield_gain_loss_db: {max: 0.5 dB}
  yield_pointing_error_deg: {max: 0.1 deg}
  # An example: put your regulator's mask here. Without `yield`, it must hold for all permitted errors.
  mask:
    - {off_axis: [9, 48], max: [12 dBi, 6 dBi], slope: log, yield: true}
    - {off_axis: [48, 120], max: 6 dBi, yield: true}
