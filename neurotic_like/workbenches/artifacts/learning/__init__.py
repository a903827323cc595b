"""Classifiers of windows. Only `networks`, `training` and `classifying` import PyTorch."""
