"""An HTTP server on loopback that fetches one stream for ffmpeg, with yt-dlp's cookies and proxy.

Its address shows in the process list, so it serves nothing but that stream's manifests and what they name.
"""
from __future__ import annotations

import contextlib
import hashlib
import html
import os
import re
import threading
import urllib.parse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from .hooks import ytdlp
from .transfer import rate_limit

BLOCK_BYTES = 16 * 1024
PASSED_HEADERS = ('Content-Type', 'Content-Range', 'Accept-Ranges')
HLS_ADDRESS = re.compile(r'^[^#\s].*?(?=\s*$)|(?<=URI=")[^"]+', re.M)
DASH_BASE = re.compile(r'(<BaseURL[^>]*>)\s*([^<]*?)\s*(?=<)')
DASH_SEGMENT = re.compile(r'''(\b(?:media|initialization|sourceURL)=["'])([^"']+)''')


class Relay:
    def __init__(self, ydl: Any, url: str, headers: dict[str, str], is_paced: bool) -> None:
        self._ydl = ydl
        self._is_paced = is_paced
        self._url = url
        self._headers = headers
        self._salt = os.urandom(16)
        self._files: dict[str, str] = {}
        self._folders: dict[str, str] = {}
        self._server = ThreadingHTTPServer(('127.0.0.1', 0), handler_for(self))
        self.address = self._file_address(url)

    def __enter__(self) -> Relay:
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def answer(self, request: BaseHTTPRequestHandler) -> None:
        url = self._url_of(request.path)
        if not url:
            return request.send_error(404)
        try:
            response = self._open(url, request.headers.get('Range'))
        except Exception as error:
            status = getattr(error, 'status', None)
            return request.send_error(status if isinstance(status, int) else 502)
        with contextlib.closing(response):
            start = response.read(BLOCK_BYTES)
            if start.lstrip(b'\xef\xbb\xbf \r\n').startswith(b'#EXTM3U'):
                send_manifest(request, self._rewrite_hls(read_text(start, response), response.url))
            elif re.match(rb'[^\0]*<MPD\b', start):
                send_manifest(request, self._rewrite_dash(read_text(start, response), response.url))
            else:
                send_media(request, start, response, self._is_paced)

    def _open(self, url: str, byte_range: str | None) -> Any:
        headers = {**self._headers, 'Accept-Encoding': 'identity'}
        # Old releases copy the jar's cookies into a header, which would go stale and would reach every host.
        jar_has_cookies = hasattr(self._ydl, '_calc_cookies') and self._ydl._calc_cookies(url)
        if jar_has_cookies or host_of(url) != host_of(self._url):
            headers.pop('Cookie', None)
        if byte_range:
            headers['Range'] = byte_range
        try:
            make_request = ytdlp('networking').Request
        except ImportError:
            make_request = ytdlp('utils').sanitized_Request
        return self._ydl.urlopen(make_request(url, headers=headers))

    def _rewrite_hls(self, playlist: str, base: str) -> str:
        return HLS_ADDRESS.sub(lambda found: self._file_address(urllib.parse.urljoin(base, found[0])), playlist)

    def _rewrite_dash(self, manifest: str, base: str) -> str:
        """ffmpeg fills in the names of DASH segments itself, so their whole folders are served."""
        has_base = DASH_BASE.search(manifest)

        def rewrite(found: re.Match[str], is_relative_to_manifest: bool) -> str:
            reference = html.unescape(found[2])
            if not is_relative_to_manifest and not re.match(r'https?://|/', reference):
                return found[0]
            return found[1] + html.escape(self._folder_address(urllib.parse.urljoin(base, reference)))

        manifest = DASH_SEGMENT.sub(lambda found: rewrite(found, not has_base), manifest)
        if not has_base:
            return manifest
        # A BaseURL is relative to the one in the element around it, so only those of the outermost level are resolved.
        outermost = depth_at(manifest, manifest.index('<BaseURL'))
        return DASH_BASE.sub(lambda found: rewrite(found, depth_at(manifest, found.start()) <= outermost), manifest)

    def _file_address(self, url: str) -> str:
        if not re.match(r'https?://', url):
            return url
        # ffmpeg checks a segment's extension, so the name is kept.
        name = re.sub(r'[^\w.-]', '_', urllib.parse.urlsplit(url).path.rpartition('/')[2], flags=re.A)
        return self._register(self._files, url) + name[-100:]

    def _folder_address(self, url: str) -> str:
        if not re.match(r'https?://', url):
            return url
        before_template = re.split(r'[$?]', url)[0]
        folder = before_template[:before_template.rindex('/') + 1]
        return self._register(self._folders, folder) + url[len(folder):]

    def _register(self, table: dict[str, str], url: str) -> str:
        key = hashlib.sha256(self._salt + url.encode()).hexdigest()[:32]
        table[key] = url
        return f'http://127.0.0.1:{self._server.server_port}/{key}/'

    def _url_of(self, path: str) -> str | None:
        key, _, rest = path.lstrip('/').partition('/')
        leaves_folder = '..' in re.split(r'[/\\]', urllib.parse.unquote(rest.partition('?')[0]))
        if key in self._folders and not leaves_folder:
            return self._folders[key] + rest
        return self._files.get(key)


def handler_for(relay: Relay) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            # When either side hangs up, the connection closes, and ffmpeg deals with it as with any server.
            with contextlib.suppress(Exception):
                relay.answer(self)

        def log_message(self, format: str, *args: Any) -> None:
            pass

    return Handler


def send_manifest(request: BaseHTTPRequestHandler, text: str) -> None:
    body = text.encode()
    request.send_response(200)
    request.send_header('Content-Type', 'application/x-mpegURL' if text.startswith('#') else 'application/dash+xml')
    request.send_header('Content-Length', str(len(body)))
    request.end_headers()
    request.wfile.write(body)


def send_media(request: BaseHTTPRequestHandler, start: bytes, response: Any, is_paced: bool) -> None:
    request.send_response(response.status)
    # yt-dlp unpacks a compressed answer, which changes its length.
    length = () if response.headers.get('Content-Encoding') else ('Content-Length',)
    for name in (*PASSED_HEADERS, *length):
        if response.headers.get(name):
            request.send_header(name, response.headers[name])
    request.end_headers()
    block = start
    while block:
        request.wfile.write(block)
        if is_paced:
            rate_limit.pace(len(block))
        block = response.read(BLOCK_BYTES)


def read_text(start: bytes, response: Any) -> str:
    return str((start + response.read()).decode('utf-8-sig', 'replace').lstrip())


def depth_at(manifest: str, position: int) -> int:
    """How many of the elements that can hold a BaseURL are open at this position."""
    tags = re.findall(r'<(/?)(?:Period|AdaptationSet|Representation)\b[^>]*(?<!/)>', manifest[:position])
    return tags.count('') - tags.count('/')


def host_of(url: str) -> str | None:
    return urllib.parse.urlsplit(url).hostname
