description: A towed array of 96 hydrophones, each up to 0.1 m off its line, either on its own or as part of a snake.
wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 96, pitch: 0.5 m}
taper: {window: taylor, sidelobe: 30 dB}
steering: {azimuth: 20}
mainlobe: {half_width: 3}
scan: {azimuth: {step: 0.4}}
monte_carlo: {samples: 500}
backtrack:
  - {at: psll}
cases:
  independent: {errors.y: 0.1 m}
  snake: {distortions.snake: {shape: ripple, y: 0.1 m, period: {min: 10 m, max: 40 m}}}
plots:
  - name: snake
    kind: [summary, bounds]
    jobs: [0, 1]
    x: case
    y: [guaranteed_psll_db, yield_psll_db]
    show: [monte_carlo, worst_cases]
    floor: -45 dB
  - {name: worst_snake, kind: distortions, jobs: 1}
