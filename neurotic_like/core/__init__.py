"""The nouns that every layer shares: signals, channels, recordings, spike trains and intervals."""
