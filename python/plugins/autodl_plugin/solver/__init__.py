"""How yt-dlp's solver for YouTube's JavaScript challenges is run."""
