"""Finding where a program keeps a variable, by comparing its memory at successive moments. A library.

search = MemorySearch(machine)
search.equal_to(3)          # three lives
machine.run(frames=500)     # one is lost
search.down()
search.save_pok("lives.pok", 9)
"""

from zxplug_search._search import Found, MemorySearch

__all__ = ["Found", "MemorySearch"]
