"""What autodl needs from yt-dlp and cannot ask for with options. src/download/ytdlp/plugin.ts is the other end."""
