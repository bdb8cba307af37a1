"""Infers the track from the trains that run over it."""

from rnvm_plugins.loaders.track.inference import infer_links

__all__ = ["infer_links"]
