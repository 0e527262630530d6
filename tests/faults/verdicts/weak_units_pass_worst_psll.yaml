wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 20 dB}
errors: {gain: {min: -6.1 dB, max: -6 dB}}
requirements: {worst_psll_db: {max: -25 dB}}
