"""The `sealtrail` command."""

import os
import shutil
import signal
import sys
import sysconfig

from . import _native


def main() -> int:
    # Python's own handler would only run once the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # `hook install` must name this script, not the interpreter that runs it.
    folders = [os.path.dirname(sys.argv[0]), sysconfig.get_path("scripts")]
    script = shutil.which("sealtrail", path=os.pathsep.join(folders))
    if script:
        os.environ["SEALTRAIL_PROGRAM"] = script
    return _native.main(["sealtrail", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
