"""Classifies windows. Only `networks`, `training` and `inference` need PyTorch."""
