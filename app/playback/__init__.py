"""Playback: the mission clock and its controls."""
