description: A sequentially rotated tile of 16 patches, from one pattern file.
wave: {frequency: 14.25 GHz, speed: light}
array: {geometry: grid, columns: 4, rows: 4, pitch: 0.5 lambda, broadside: z}
element:
  {pattern: field, path: data/patch.csv, component: rhcp,
   roll: [0, 90, 0, 90, 270, 180, 270, 180, 0, 90, 0, 90, 270, 180, 270, 180]}
# The feed takes each roll's phase back out.
taper.phases: [0, -90, 0, -90, -270, -180, -270, -180, 0, -90, 0, -90, -270, -180, -270, -180]
errors: {gain: 0.5 dB, phase: 5 deg}
scan: all
sweep: {steering.azimuth: [0, 15, 30]}
gain_at: steering
requirements:
  cross_polar_max_db: {max: -25 dB}
  axial_ratio_max_db: {max: 1 dB}
  mask: [{off_axis: [0, 20], max: -15 dB, component: cross}]
