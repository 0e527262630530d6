wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {phase: 0.2 deg}
transmit: {array: {geometry: grid, columns: 1, rows: 16, pitch: 0.5 lambda}, taper: {window: uniform}, steering: {elevation: 10.3}}
scan: {azimuth: {step: 0.5}}
probes: [{azimuth: 0, elevation: 10.3}]
requirements: {guaranteed_psll_db: {max: -25 dB}, gain_loss_max_db: {max: 0.5 dB}, angle_error_max_deg: {max: 0.5}}
