# yaml-language-server: $schema=../docs/descriptor.schema.json
# High-frequency oscillations in intracranial EEG, outside of artifacts. For research only.

Night 1:
  data_file: night1.edf
  t_width: 1
  filters:
    - {reference: montage, channels: all}  # HL1-HL2, HL2-HL3, and so on for each electrode
  artifact_detectors:
    - {name: movement, method: power, window: 0.5, spread: 6}  # an automatic threshold
  cleaning:
    - {method: exclude, marks: movement, before: 0.25, after: 0.25}
  hfo_marking:
    bands: [[80, 250], [250, 500]]  # each gets a view
  hfo_detectors:
    - {name: ripple, method: hilbert, band: [80, 250], onset_z: 3, inclusion_z: 5, min_cycles: 3}
    - {name: fast ripple, method: ste, band: [250, 500], notch: 50}
