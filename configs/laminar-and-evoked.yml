# yaml-language-server: $schema=../docs/descriptor.schema.json
# A linear probe, recorded at three intensities of a stimulus.

Cortex:
  recordings:  # a value makes each one of a series
    - {data_file: Block-1, value: 10}
    - {data_file: Block-2, value: 50}
    - {data_file: Block-3, value: 200}
  value_units: µA
  probe: {spacing: 0.1, bad: [Raws 13]}  # mm
  multiunit: {threshold: 5}
  cleaning:
    - {method: blank, events: EpcV, after: 0.001}  # the stimulus artifact
  depth_overview: {events: EpcV, before: 0.02, after: 0.1}
  evoked_responses:
    - name: field
      events: EpcV
      before: 0.05
      after: 0.5
      reject_outliers: true
      windows:
        - {name: early, variable: csd, channel: Raws 4, start: 0.002, end: 0.03, polarity: negative}
