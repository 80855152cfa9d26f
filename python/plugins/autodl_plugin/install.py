"""Importing this module installs the plugin."""
from . import ffmpeg_secrets, filters, formats, subtitles, waits

for part in (ffmpeg_secrets, filters, formats, subtitles, waits):
    part.install()
