"""With ZXPLUG_UNCOMPILED=1, import our modules from source even where an extension lies beside them."""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location


class _SourceFinder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name.startswith("zxplug"):
            for folder in path or ():
                stem = os.path.join(folder, name.rpartition(".")[2])
                if os.path.exists(f"{stem}.pxd") and os.path.exists(f"{stem}.py"):
                    return spec_from_file_location(name, f"{stem}.py")
        return None


if os.environ.get("ZXPLUG_UNCOMPILED") == "1":
    sys.meta_path.insert(0, _SourceFinder)
