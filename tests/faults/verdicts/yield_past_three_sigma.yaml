wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
modules: {size: 16, errors: {gain: 0.5 dB rms}}
scan: {azimuth: {step: 5}}
monte_carlo: {samples: 30000, yield: 99.99 %}
requirements: {yield_gain_loss_db: {max: 1.5 dB}}
