"""`python -m iastudy` is the `iastudy` command."""

import os
import signal
import subprocess
import sys

from ._program import find

if __name__ == "__main__":
    command = [str(find()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Its console gives Ctrl-C to the program too, which then ends.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
