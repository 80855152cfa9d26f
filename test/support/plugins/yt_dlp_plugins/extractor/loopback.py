"""An extractor for the tests' origin, which hands yt-dlp whatever info dictionary a test has put there."""
from typing import Any

from yt_dlp.extractor.common import InfoExtractor
from yt_dlp.utils import ExtractorError


class LoopbackIE(InfoExtractor):
    _VALID_URL = r'(?P<root>http://127\.0\.0\.\d+:\d+)/watch/(?P<id>[^/?#]+)'

    def _real_extract(self, url: str) -> Any:
        root, name = self._match_valid_url(url).group('root', 'id')
        info = self._download_json(f'{root}/api/{name}', name)
        if 'error' in info:
            raise ExtractorError(info['error'], expected=True)
        if 'list=' in url and 'whole_list' in info and not self.get_param('noplaylist'):
            return info['whole_list']
        return info
