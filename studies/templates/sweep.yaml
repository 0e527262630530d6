# Cases and a sweep: every case runs at every swept value.  Run it:  iastudy run study.yaml
description: Two grades of a curved sonar, steered across its sector.
wave: {frequency: 100 kHz, speed: 1500 m/s}

# The pitch is measured along the arc, and the elements face outward.
array: {geometry: arc, elements: 24, pitch: 0.5 lambda, radius: 0.5 m}
element: {pattern: piston, diameter: 0.45 lambda}
taper: {window: taylor, sidelobe: 30 dB, nbar: 4}

# All the way round, as the outer elements see a little way behind.
scan: circle

# A case changes the keys above, nested or with dots.
cases:
  standard:
    errors: {gain: 0.5 dB, phase: 5 deg, x: 0.1 mm, y: 0.1 mm, tilt: 2 deg}
  calibrated:
    errors: {gain: 0.1 dB, phase: 1 deg}
    errors.tilt: 1 deg

# Any key can be swept, over a list or a range.
sweep:
  steering.azimuth: {from: 0 deg, to: 40 deg, step: 10 deg}
