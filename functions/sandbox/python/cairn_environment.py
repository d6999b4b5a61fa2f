"""The entry for a host's own Python: a call on stdin, and its reply on stdout."""

import os
import signal
import sys

import cairn_guest


def set_limits(seconds, memory):
    try:
        import resource

        # Cairn ends the process at its time limit. This is for when Cairn itself has died.
        signal.alarm(2 * seconds + 5)
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    except (ImportError, OSError, ValueError):
        pass


request = sys.stdin.buffer.read()
# What a C library or a child process writes must not end up in the reply.
reply = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
set_limits(*map(int, sys.argv[1:]))
reply.write(cairn_guest.run(request))
reply.flush()
os._exit(0)
