wave: {frequency: 7.5 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 12, pitch: 0.1 m, disabled: [2, 5, 9]}
errors: {gain: 0.5 dB}
requirements: {gain_loss_max_db: {max: 1 dB}}
