wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 2, pitch: 0.5 lambda}
errors: {phase: [0, {min: 59, max: 61}]}
probes: [-10]
requirements: {probe_0_max_db: {max: -0.2 dB}}
budget: {scale: [errors.phase]}
