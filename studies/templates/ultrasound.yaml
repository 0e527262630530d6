# A medical probe.  Run it:  iastudy run study.yaml
description: A focused probe of 64 elements with a 70 % band, pulse-echo, with up to two dead elements.
wave:
  frequency: 2.5 MHz
  speed: 1540 m/s
  band:
    width: 70 %   # of the echo, at -6 dB
    spectrum: gaussian
    points: 170   # enough frequencies for this probe; without the key, it takes more and runs longer
array: {geometry: linear, elements: 64, pitch: 0.3 mm}
element: {pattern: rectangular, width: 0.25 mm, baffle: soft}
taper: {window: hamming}
transmit: same   # every level is transmit times receive

steering: {azimuth: 30 deg, range: 60 mm}   # the focus
scan: {range: 60 mm, azimuth: {from: -80, to: 80, step: 0.5}}
errors: {gain: 0.5 dB, delay: 3 ns, dead: 2}

width_level: -6 dB
requirements:
  width_horizontal_max_deg: {max: 4.5 deg}
  islr_max_db: {max: -18 dB}   # the integrated sidelobes, which set the contrast of a cyst
  mask:
    - {azimuth: [-80, -45], max: -36 dB}   # the grating lobe, which the top of the band puts here
