description: A broadband sonar, steered by true delays or by phases that squint, with a tabulated element.
wave: {frequency: 100 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 48, pitch: 6 mm}
element: {pattern: table, path: data/stave.csv, fields: {level: port, unused: rest}}
taper: {window: kaiser, beta: 4}
steering: {azimuth: 25 deg}
errors: {gain: 0.3 dB, phase: 2 deg, x: 0.02 mm, tilt: 1 deg}
cases:
  delays: {steering.mode: delay}
  phases: {steering.mode: phase}
sweep:
  wave.frequency: {from: 70 kHz, to: 130 kHz, step: 10 kHz}
plots:
  - {name: squint, kind: compare, jobs: [7, 10, 13], floor: -35 dB}
  - {name: direction, kind: summary, y: peak_azimuth_deg}
  - {name: psll, kind: summary}
