wave: {frequency: 3 kHz, speed: 343 m/s}
array: {geometry: ring, elements: 4, radius: 3 cm}
errors: {gain: 1 dB}
requirements: {guaranteed_psll_db: {max: -10 dB}}
