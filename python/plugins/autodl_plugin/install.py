"""Importing this module installs the plugin."""
from . import (basic_auth, feeds, ffmpeg_secrets, filters, formats, hls_gaps, post_cache, posts, show_warnings,
               subtitles, waits, youtube)
from .transfer import direct_link, fragments, merger, ranges, rate_limit, together

# A later part wraps an earlier one, so post_cache stores what posts has made.
for part in (direct_link, basic_auth, feeds, ffmpeg_secrets, filters, formats, hls_gaps, posts, post_cache,
             show_warnings, subtitles, waits, youtube, fragments, merger, ranges, rate_limit, together):
    part.install()
