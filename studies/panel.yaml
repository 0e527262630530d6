description: A 32 by 32 X-band antenna panel with 6-bit phase shifters, over the whole hemisphere.
wave: {frequency: 10 GHz, speed: light}
array: {geometry: grid, columns: 32, rows: 32, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 1}
taper: {window: taylor, sidelobe: 30 dB, nbar: 4}
steering: {azimuth: 20 deg, elevation: 10 deg, bits: 6}
errors: {gain: 0.25 dB, phase: 2 deg, y: 0.05 mm, tilt: 1 deg, coupling: -46 dB}
scan:
  u: {from: -1, to: 1, points: 201}
  v: {from: -1, to: 1, points: 201}
mainlobe: {half_width: 7 deg}
backtrack:
  - {at: psll}
