import sys

from zxplug._cli import main

sys.exit(main())
