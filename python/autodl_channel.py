"""Stands in for a host's standard streams, and carries them as JSON lines."""
from __future__ import annotations

import io
import json
import os
import socket
import sys
import threading
from typing import Any, BinaryIO


class Channel:
    """Until it is attached to a connection, whatever yt-dlp prints is dropped."""

    def __init__(self) -> None:
        self._connection: socket.socket | None = None
        self._reader: BinaryIO | None = None
        self._lock = threading.Lock()
        self._outputs = [Output(self), Output(self)]
        self._input = Input(self)
        # yt-dlp keeps references to these, so they are replaced once and for good.
        vars(sys).update(stdout=self._outputs[0], stderr=self._outputs[1], stdin=self._input)

    def attach(self, connection: socket.socket, reader: BinaryIO) -> None:
        self._connection, self._reader = connection, reader
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(connection.fileno(), 1)
        os.dup2(connection.fileno(), 2)

    def send(self, **message: object) -> None:
        if self._connection:
            with self._lock:
                # The first newline ends whatever ffmpeg or aria2c left unfinished.
                self._connection.sendall(f'\n{json.dumps(message)}\n'.encode())

    def receive(self, key: str) -> Any:
        """The next message that has this key, or None when autodl has hung up."""
        for line in self._reader or ():
            message = json.loads(line)
            if key in message:
                return message
        return None

    def end_run(self) -> None:
        self._input.answer = None
        for output in self._outputs:
            if output.rest:
                output.write('\n')


class Output(io.TextIOBase):
    encoding = 'utf-8'

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._lock = threading.Lock()
        self.rest = ''

    def write(self, text: str) -> int:
        with self._lock:
            *lines, self.rest = (self.rest + text).split('\n')
        for line in lines:
            self._channel.send(autodl='line', text=line)
        return len(text)


class Input:
    """One answer serves every question of a run."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.answer: str | None = None

    def isatty(self) -> bool:
        return False

    def readline(self) -> str:
        if self.answer is None:
            message = self._channel.receive('answer')
            self.answer = 'y\n' if message and message['answer'] else 'n\n'
        return self.answer
