"""Importing this module installs the plugin."""
from . import ffmpeg_secrets, filters, formats, hls_gaps, subtitles, waits

for part in (ffmpeg_secrets, filters, formats, hls_gaps, subtitles, waits):
    part.install()
