wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
errors: {gain: 2 %}
scan: {azimuth: {from: 40, to: 60, step: 1}}
metrics: [islr]
requirements: {islr_max_db: {max: -5 dB}}
