"""Copied as `sitecustomize.py` to the front of PYTHONPATH, so that every interpreter runs it.

Any Python, 2.7 too, must be able to parse this file.
"""

import os
import sys

if __name__ == "sitecustomize":
    folder = os.path.dirname(__file__)  # noqa: PTH120
    if sys.hexversion >= 0x03060000:
        __import__("_archrel_recorder.startup").startup.start(folder)
    else:
        os.close(os.open(folder + "/too-old", os.O_CREAT | os.O_WRONLY))

    # Step aside for the sitecustomize that this one hides.
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    this_module = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if "sitecustomize" not in str(error):
            raise
    finally:
        sys.modules.setdefault(__name__, this_module)
