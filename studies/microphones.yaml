description: An acoustic camera of 24 microphones from a file, focused on a source at 1.5 m.
wave: {frequency: 3 kHz, speed: 343 m/s}
array: {geometry: file, path: data/spiral.csv, broadside: z}
errors: {phase: 3 deg, x: 0.3 mm, y: 0.3 mm}   # the file gives each microphone's gain tolerance
steering: {range: 1.5 m}
scan:
  azimuth: {from: -50 deg, to: 50 deg, step: 1 deg}
  elevation: {from: -50 deg, to: 50 deg, step: 1 deg}
  range: 1.5 m
mainlobe: {half_width: 20 deg}
backtrack:
  - {at: psll}
