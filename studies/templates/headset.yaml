# Microphones in a row that points at the mouth.  Run it:  iastudy run study.yaml
description: A differential pair and three superdirective microphones, each of ±1 dB.
wave: {frequency: 1 kHz, speed: 343 m/s}
errors: {gain: 1 dB, phase: 1 deg}

scan: circle   # the mouth is at azimuth 0°, along +y
probes: [180]  # the rear level, as probe_0_
metrics: [directivity, white_noise_gain]

cases:
  # A cardioid: the rear microphone is delayed by the sound's time between the two, and subtracted.
  differential pair:
    array: {geometry: points, unit: mm, positions: [[0, 5], [0, -5]]}
    taper: {window: custom, weights: [1, -1], delays: [0 us, 29.15 us]}
    steering: {mode: none, azimuth: 0}
    # Mismatch ruins its low end, so only the design without errors is held to a limit.
    requirements: {directivity_dbi: {min: 3}}
  # The weights with the highest directivity that keep this white-noise gain.
  superdirective:
    array: {geometry: points, unit: mm, positions: [[0, 15], [0, 0], [0, -15]]}
    taper: {window: superdirective, white_noise_gain: -5 dB}
    # These hold for all permitted errors, at every frequency.
    requirements:
      directivity_min_dbi: {min: 0.3}
      white_noise_gain_min_db: {min: -8 dB}
      probe_0_max_db: {max: 0 dB}

sweep:
  wave.frequency: {from: 200 Hz, to: 8 kHz, points: 17, spacing: log}
