"""Runs a command, and prints as JSON what its whole process tree has used. This needs Linux."""
import contextlib
import ctypes
import json
import os
import resource
import subprocess
import sys
import time

PR_SET_CHILD_SUBREAPER = 36


def main() -> int:
    # The kernel adds a process's figures to those of the process that waits for it, so orphans must come here.
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    began = time.monotonic()
    status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
    seconds = time.monotonic() - began
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()
    with open('/proc/self/io') as lines:
        counters = dict(line.split(': ') for line in lines)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(json.dumps({
        'seconds': seconds,
        'cpuSeconds': usage.ru_utime + usage.ru_stime,
        'bytesWritten': int(counters['wchar']),
        'largestProcessMb': usage.ru_maxrss / 1024,
    }))
    return status


sys.exit(main())
