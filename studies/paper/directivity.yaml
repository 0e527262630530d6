description: A piston one wavelength across, over a tilt of 10 degrees either way (the paper's figure 1).
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 1, pitch: 1 lambda}
element: {pattern: piston, diameter: 1 lambda}
errors: {tilt: 10 deg}
plots:
  - {name: fig01_directivity, kind: directivity, at: 35 deg}
