"""`python3 -m rivio` is the command."""

import os
import sys

from . import _native

sys.exit(_native.main([os.fsencode(word) for word in sys.argv[1:]]))
