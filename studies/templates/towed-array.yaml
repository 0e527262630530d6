# A towed sonar array.  Run it:  iastudy run study.yaml
description: 96 hydrophones on a cable that snakes behind the ship.
wave: {frequency: 1 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 96, pitch: 0.7 m}
taper: {window: taylor, sidelobe: 35 dB}
errors: {gain: 0.2 dB, phase: 1 deg}

# The cable swings sideways by up to this much, in a wave of unknown length and position.
distortions:
  snake: {shape: ripple, y: 2 cm, period: {min: 20 m, max: 60 m}}

# The skirt of a snaking array's beam counts as mainlobe.
mainlobe: {half_width: 3 deg}
scan: {azimuth: {from: -90, to: 90, step: 0.25}}

requirements:
  guaranteed_psll_db: {max: -20 dB}
  gain_loss_max_db: {max: 0.5 dB}
  pointing_error_max_deg: {max: 0.2 deg}   # the bearing error
budget: {scale: [distortions.snake]}   # the largest snake that passes
backtrack: [{at: psll}]   # the snake behind the worst sidelobe
