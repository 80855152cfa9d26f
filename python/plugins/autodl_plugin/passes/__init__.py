"""Parts that shorten the time around a transfer: fewer requests, starts of ffmpeg and passes over the file."""
