# yaml-language-server: $schema=../docs/descriptor.schema.json
# Filters, spikes, bursts and firing rates. "neurotic-like process" writes them as tables.

Nerve recording:
  data_file: nerve.smr
  filters:  # in this order
    - {channels: all, notch: 50, harmonics: 3}
    - {channel: Nerve, highpass: 300, lowpass: 3000}
  amplitude_discriminators:
    - {name: Large, channel: Nerve, units: uV, amplitude: [80, 200]}
    - {name: Small, channel: Nerve, units: uV, amplitude: [-60, -25]}  # negative bounds: troughs
  burst_detectors:
    - {spiketrain: Large, thresholds: [10, 5]}  # starts above 10 Hz, and ends below 5
  firing_rates:
    - {name: Large, kernel: GaussianKernel, sigma: 0.2}
