description: Accepts or rejects six units from their measured gains and phases. The data are synthetic.
wave: {frequency: 100 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
offsets: {path: data/synthetic_units.csv}   # each serial number becomes a job
errors: {gain: 0.05 dB, phase: 0.5 deg}     # the uncertainty of the measurement
requirements:
  guaranteed_psll_db: {max: -23 dB}
  gain_loss_max_db: {max: 0.5 dB}
