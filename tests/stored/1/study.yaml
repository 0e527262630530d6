version: 1
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
errors: {phase: 2 deg}
scan: {azimuth: {from: -90 deg, to: 90 deg, step: 45 deg}}
cases: {only: {}}
sweep: {errors.gain: [1 %, 5 %]}
backtrack: [{at: psll}]
requirements: {worst_psll_db: {max: -5 dB}}
plots: [{kind: bounds, show: worst_cases}]
