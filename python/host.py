"""Runs yt-dlp many times for the price of starting it once.

Usage: host.py <the yt-dlp program>

Prints {"socket", "version"} and then forks a host for each connection to that
socket, until its standard input closes. A host reads JSON lines:

    {"args", "cwd", "env", "account", "link"}   run yt-dlp with these arguments
    {"answer": true}                            answer its "Download this?"

and writes JSON lines, between which ffmpeg and aria2c write their own text:

    {"autodl": "started", "pid"}
    {"autodl": "line", "text"}                  a line that yt-dlp printed
    {"autodl": "exit", "code", "memory"}
    {"autodl": "unusable", "text"}              it could not begin, and exits
"""
from __future__ import annotations

import contextlib
import gc
import json
import os
import random
import resource
import select
import shutil
import signal
import socket
import sys
import tempfile
from typing import NoReturn

# yt-dlp looks for plugins, autodl's own among them, on this path.
sys.path[0:0] = [os.path.dirname(os.path.abspath(__file__)), os.path.abspath(f'{__file__}/../plugins')]

from autodl_channel import Channel  # noqa: E402
from autodl_launcher import import_ytdlp  # noqa: E402
from autodl_session import Job, Sessions, Unusable  # noqa: E402


def main(program: str) -> None:
    # Start-up makes no garbage worth the time, and a collection after the fork
    # would touch, and so copy, every page that the hosts share.
    gc.disable()
    greeting = os.fdopen(os.dup(1), 'w')
    ytdlp = import_ytdlp(program)
    channel = Channel()
    sessions = Sessions(ytdlp)
    folder = tempfile.mkdtemp(prefix='autodl-')
    try:
        with socket.socket(socket.AF_UNIX) as server:
            server.bind(os.path.join(folder, 'socket'))
            server.listen(1024)
            hello = {'socket': server.getsockname(), 'version': ytdlp.version.__version__}
            print(json.dumps(hello), file=greeting, flush=True)
            greeting.close()
            serve_forks(server, channel, sessions)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def serve_forks(server: socket.socket, channel: Channel, sessions: Sessions) -> None:
    chores = sessions.warm_up()
    timeout: int | None = 0
    while True:
        ready = select.select([0, server], [], [], timeout)[0]
        if 0 in ready:
            return
        if ready:
            accept(server, channel, sessions)
        elif not next(chores, False):
            timeout = None


def accept(server: socket.socket, channel: Channel, sessions: Sessions) -> None:
    with server.accept()[0] as connection, connection.makefile('rb') as reader:
        line = reader.readline()
        if not line:
            return
        job: Job = json.loads(line)
        # Done before the fork, so that every later host inherits the work.
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        sessions.prepare(job)
        gc.freeze()
        signal.signal(signal.SIGCHLD, reap_hosts)
        if os.fork() == 0:
            server.close()
            channel.attach(connection, reader)
            serve(job, channel, sessions)


def reap_hosts(*_: object) -> None:
    """Ignoring SIGCHLD would also do, but the kernel then drops what a host has used from the figures of the tree."""
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def serve(first: Job, channel: Channel, sessions: Sessions) -> NoReturn:
    try:
        os.setsid()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        random.seed()
        gc.enable()
        job: Job | None = first
        while job:
            channel.send(autodl='started', pid=os.getpid())
            code = sessions.run(job)
            channel.end_run()
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            channel.send(autodl='exit', code=code, memory=peak * (1 if sys.platform == 'darwin' else 1024))
            job = channel.receive('args')
    except Unusable as error:
        channel.send(autodl='unusable', text=str(error))
    finally:
        os._exit(0)


if __name__ == '__main__':
    main(sys.argv[1])
