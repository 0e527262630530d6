description: Sixteen elements as 2, 4, 8 and 16 modules, each module placed to within 1 mm.
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 35 dB}
modules:
  errors: {x: 1 mm, y: 1 mm}
cases:
  2 modules: {modules.size: 8}
  4 modules: {modules.size: 4}
  8 modules: {modules.size: 2}
  16 modules: {modules.size: 1}
backtrack:
  - {at: psll}
plots:
  - {name: modules, kind: compare, floor: -45 dB}
