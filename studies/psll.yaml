description: Worst-case against nominal sidelobe level, for the paper's four error cases (its figure 11).
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 31, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
steering: {azimuth: -10 deg}
cases:
  case 1: {errors: {gain: 5 %, phase: 5 deg, coupling: 5 %}}
  case 2: {errors: {gain: 5 %, phase: 1 deg}}
  case 3: {errors: {gain: 1 %, phase: 1 deg}}
  case 4:
    element: {pattern: piston, diameter: 0.475 lambda}
    errors.tilt: 2 deg
sweep:
  taper.sidelobe: {from: 10 dB, to: 50 dB, step: 2 dB}
plots:
  - {name: fig11_psll, kind: summary, x: nominal_psll_db, y: [worst_psll_db, approx_psll_db, asymptotic_psll_db]}
