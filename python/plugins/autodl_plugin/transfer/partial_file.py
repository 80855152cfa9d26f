"""Makes sure that a partial file is continued only with bytes of the same file."""
from __future__ import annotations

import contextlib
import json
import os

from .remote_file import Body, FileChanged, RemoteFile, Version
from .sparse_file import SparseFile

SAMPLE_BYTES = 1024
UNKNOWN = Version(0, '', '')


class PartialFile:
    """Its version is noted beside it, for a later run. src/download/files/work-folder.ts keeps that note."""

    def __init__(self, path: str) -> None:
        self.path = path
        folder, name = os.path.split(path)
        self._note = os.path.join(folder, f'version_{name}.json')
        self._trusts_validators = True
        self.file = SparseFile(path)
        self.version = self._read_note() if self.file.spans else UNKNOWN

    def check_answer(self, body: Body) -> None:
        version = body.version if self._trusts_validators else Version(body.version.size, '', '')
        is_continuation = body.position > 0
        if is_continuation and version.contradicts(self.version):
            raise FileChanged()
        if not is_continuation or self.version == UNKNOWN:
            self.version = version
            # The download meets the same disk, and reports it.
            with contextlib.suppress(OSError), open(self._note, 'w', encoding='utf-8') as note:
                note.write(json.dumps(version))

    def check_sample(self, file: RemoteFile) -> None:
        """Fetches the last bytes again, for when no header would show a change."""
        end = self.file.first_missing()
        start = max(end - SAMPLE_BYTES, 0)
        try:
            with contextlib.closing(file.open(start, end, self.version)) as body, open(self.path, 'rb') as arrived:
                arrived.seek(start)
                is_same = body.read_all(end) == arrived.read()
        except Exception as error:
            # Any other fault proves nothing, and yt-dlp's own request is about to meet it.
            is_same = not isinstance(error, FileChanged)
        if not is_same:
            raise FileChanged()

    def start_over(self) -> None:
        """Some sites send other validators from each of their servers, so these count only once."""
        self._trusts_validators = False
        self.version = UNKNOWN
        self.file.keep_beginning(0)

    def remove_note(self) -> None:
        with contextlib.suppress(OSError):
            os.remove(self._note)

    def _read_note(self) -> Version:
        try:
            with open(self._note, encoding='utf-8') as note:
                return Version(*json.load(note))
        except (OSError, ValueError, TypeError):
            return UNKNOWN
