"""The plugin's parts. Each is a module whose install() declares what it needs, through hooks.py."""
from __future__ import annotations

from typing import NamedTuple


class Part(NamedTuple):
    module: str
    # What the user meets while it is off.
    effect: str
    # autodl refuses the work that needs a safety part which is off. Every other part is optional.
    is_for_safety: bool = False
    # Another part, earlier in the list, without which it cannot work.
    builds_on: str = ''
    # Older releases of yt-dlp have no need of it.
    since: str = ''

    @property
    def name(self) -> str:
        return self.module.rpartition('.')[2]


SOLVER_SINCE = '2025.11.12'

# A later part wraps an earlier one, so post_cache stores what posts has made.
PARTS = (
    Part('transfer.direct_link', 'A direct link costs a second request'),
    Part('basic_auth', 'Links with a password are refused', is_for_safety=True),
    Part('feeds', 'Only well-formed RSS is read as a feed'),
    Part('ffmpeg_secrets', 'Recordings with cookies are refused, as are clips under RATE_LIMIT', is_for_safety=True),
    Part('filters', 'Filters in YTDLP_ARGS give no reason, and size limits miss HLS and DASH'),
    Part('formats', 'Quality goes by the shorter side of the picture'),
    Part('hls_gaps', 'A gap that an HLS playlist declares counts as a missing fragment'),
    Part('passes.ffmpeg_version', 'HLS and merged downloads start a little later'),
    Part('passes.hls_playlist', 'An HLS playlist costs up to three more requests', since='2023.09.24'),
    Part('passes.hls_probes', 'HLS takes a little longer after its last fragment'),
    Part('passes.mp4_index', 'ffmpeg writes a large MP4 twice, to move its index to the front'),
    Part('passes.writeback', 'A large file waits longer for the disk after its last byte'),
    Part('posts', 'The photos of a post are not told from its videos'),
    Part('post_cache', 'Each video of a post costs a request for the post'),
    Part('show_warnings', 'With --no-warnings, the cause of a failure may be missed'),
    Part('subtitles', 'Subtitle codes must match exactly'),
    Part('waits', "yt-dlp's own waits count towards STALL_TIMEOUT"),
    Part('withheld', 'A quality that a site withholds goes unnoticed'),
    Part('youtube', "YouTube's Mixes and streams that have not started are recognised less well"),
    Part('transfer.fragments', 'Fragments stay on the disk until the end'),
    Part('transfer.fragment_slots', 'CONCURRENT_FRAGMENTS fragments are fetched at once, whatever the site says'),
    Part('transfer.ranges', 'A large file comes over one connection'),
    Part('transfer.rate_limit', 'Downloads are refused while RATE_LIMIT is set', is_for_safety=True),
    Part('transfer.even_rate', 'Under RATE_LIMIT, the rate is less even'),
    Part('transfer.together', 'Picture and sound are fetched one after the other', builds_on='ranges'),
    Part('solver.solver_queue', "Several of YouTube's challenge solvers can run at once", since=SOLVER_SINCE),
    Part('solver.player_cache', "YouTube's player is preprocessed anew for each video", since=SOLVER_SINCE),
    Part('shortcuts', 'Each download takes more CPU time'),
    Part('session_reuse', 'The warm runner sets yt-dlp up anew for each link'),
)
