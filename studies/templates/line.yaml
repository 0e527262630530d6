# A line array with bounded errors.  Run it:  iastudy run study.yaml
# For completion in an editor, save `iastudy schema` as iastudy.schema.json and keep this line:
# yaml-language-server: $schema=iastudy.schema.json
description: A line array with gain, phase and coupling errors.

# `lambda` below is this wave's wavelength. For an antenna, write `speed: light`.
wave: {frequency: 20 kHz, speed: 1500 m/s}

array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 35 dB}
steering: {azimuth: 10 deg}

# Every direction that this array can tell apart. Or `circle`, or ranges of azimuth and elevation.
scan: all

# Each is a half-width, or {min, max}, or a list with an entry for each element.
errors:
  gain: 3 %
  phase: 2 deg
  coupling: 1 %   # between neighbours; it decays by this factor with each further step

# Recover the errors that give the highest sidelobe.
backtrack:
  - {at: psll}
