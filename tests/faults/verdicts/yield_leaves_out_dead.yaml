wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {dead: {probability: 5 %, limit: 1}}
monte_carlo: {samples: 400}
requirements: {yield_psll_db: {max: -21 dB}}
