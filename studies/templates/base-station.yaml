# A 5G base station's panel.  Run it:  iastudy run study.yaml
description: 8 by 12 elements at 3.5 GHz, in vertical subarrays of 3, with built-in and mechanical downtilt.
wave: {frequency: 3.5 GHz, speed: light}
array:
  geometry: grid
  columns: 8
  rows: 12
  pitch: [0.5 lambda, 0.7 lambda]
  downtilt: 3 deg   # mechanical: the whole panel leans forward
element: {pattern: 3gpp, beamwidth: [90 deg, 65 deg], gain: 6.4 dBi}

# Each of the 32 transceivers feeds a column of three elements, with a built-in downtilt.
modules:
  size: [1, 3]
  steering: {elevation: -3 deg}
  errors: {gain: 0.4 dB rms, phase: 4 deg rms}   # what calibration leaves in each transceiver
errors: {gain: 0.1 dB rms, phase: 1 deg rms}     # each element's own scatter

steering: {elevation: -6 deg}   # from the horizon, so both downtilts together
sweep: {steering.azimuth: [0, 20, 40]}   # the panel is the same to either side
power: 200 W
scan: {azimuth: {from: -90, to: 90, step: 2}, elevation: {from: -40, to: 40, step: 0.5}}

# Every beam draws the same random units, so the verdict also says how many units pass on all beams.
monte_carlo: {samples: 500, yield: 99 %}

requirements:
  yield_eirp_dbm: {min: 76 dBm}
  # Examples: put your operator's and your regulator's limits here.
  mask:
    - {elevation: [2, 20], max: -10 dB, yield: true}    # upper sidelobes, which disturb the next cell
    - {elevation: [5, 40], max: 68 dBm, yield: true}    # EIRP above the horizon
