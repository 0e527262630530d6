wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 6, pitch: 0.5 lambda}
errors: {gain: 0.2 dB, phase: 2 deg}
scan.azimuth.step: 30
metrics: [directivity]
monte_carlo: {samples: 5, yield: 50 %, confidence: 50 %}
sweep: {wave.frequency: [18 kHz, 20 kHz]}
requirements:
  worst_psll_db: {max: -10 dB}
  mask: [{azimuth: [50, 90], max: -12 dB}]
budget.scale: [phase]
output.formats: csv
