"""Run setup.py, with a test of the index before every access through a memoryview.

AddressSanitizer cannot see an access that leaves a mapping such as `bus.store`, or a slice of a larger
buffer, or that jumps far enough. Cython's own `boundscheck` would not do: it raises an exception that can be
lost, and it lets a negative index into a list count from the end, which hides what the real build does.
"""

import runpy
from typing import Any

from Cython.Compiler import Buffer

look_up = Buffer.put_buffer_lookup_code


def guarded_look_up(*, entry: Any, index_cnames: list[str], code: Any, **others: Any) -> Any:
    for index, length in zip(index_cnames, entry.get_buf_shapevars(), strict=False):
        report = (
            f'fprintf(stderr, "index %zd is outside a memoryview of %zd\\n", (Py_ssize_t){index}, {length})'
        )
        code.putln(f"if ((size_t){index} >= (size_t){length}) {{ {report}; abort(); }}")
    return look_up(entry=entry, index_cnames=index_cnames, code=code, **others)


if __name__ == "__main__":
    Buffer.put_buffer_lookup_code = guarded_look_up
    runpy.run_path("setup.py", run_name="__main__")
