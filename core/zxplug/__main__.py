import sys

from zxplug_cli import main

sys.exit(main())
