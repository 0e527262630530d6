wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: custom, weights: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1], phases: [675, 585, 495, 405, 315, 225, 135, 45, -45, -135, -225, -315, -405, -495, -585, -675]}
requirements: {beamwidth_deg: {max: 5}}
