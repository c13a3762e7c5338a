"""Measurement set-ups: each a small model function over plain or uncertain inputs."""

__all__: list[str] = []
