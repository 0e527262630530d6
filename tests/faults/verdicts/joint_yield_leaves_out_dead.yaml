wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {phase: 0.5 deg, dead: {probability: 0.008 %}}
scan: {azimuth: {step: 1}}
monte_carlo: {samples: 8000}
requirements: {yield_psll_db: {max: -28 dB}, joint_yield_pct: {min: 99.95}}
