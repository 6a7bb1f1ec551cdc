"""`machine.extend`: the words that have been added to one machine's BASIC."""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import zxplug
from zxplug_extend._marks import command_word, function_word

if TYPE_CHECKING:
    from zxplug_extend._words import Word

Handler = Callable[..., object]


class Extensions:
    """A script adds words here. A plugin can use the decorators `command` and `function` instead."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._words: dict[str, Word] = {}
        self._in_listings: dict[str, zxplug.Handle] = {}
        self._traps = contextlib.ExitStack()

    @property
    def words(self) -> tuple[str, ...]:
        """As they are written in BASIC: "*DPOKE", "HYPOT"."""
        return tuple(self._words)

    def add_command(self, name: str, handler: Handler) -> zxplug.Handle:
        """Add the statement `*NAME`. The handler's annotations give its syntax."""
        return self._add(command_word(name), handler, self._machine.bus.owner)

    def add_function(self, name: str, handler: Handler) -> zxplug.Handle:
        """Add the function `NAME(...)`. The handler's annotations give its syntax."""
        return self._add(function_word(name), handler, self._machine.bus.owner)

    def _add(self, name: str, handler: Handler, owner: str) -> zxplug.Handle:
        from zxplug_extend._words import Word

        word = Word.of(name, handler, owner)
        self._install(word)
        return zxplug.Handle(lambda: self._remove(word))

    def _install(self, word: "Word") -> None:
        from zxplug_extend._interpreter import Interpreter

        machine = self._machine
        if other := self._words.get(word.name):
            by_whom = f" by the plugin {other.owner}" if other.owner else ""
            raise zxplug.Error(f"{word.name} has been added to BASIC already{by_whom}")
        if not self._words:
            for trap in Interpreter(machine, self._words, word.name).set_traps():
                self._traps.enter_context(trap)
        if "basic" in machine.devices:
            self._in_listings[word.name] = machine.basic.add_word(word.name, word.fewest, word.most)
        self._words[word.name] = word

    def _remove(self, word: "Word") -> None:
        if self._words.get(word.name) is word:
            del self._words[word.name]
            if word.name in self._in_listings:
                self._in_listings.pop(word.name).remove()
        if not self._words:
            self._traps.close()

    def _set_aside(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        """Take out the words of a plugin that is being reloaded. Removing the handle puts them back."""
        chosen = [word for word in self._words.values() if belongs(word.handler, word.owner)]
        for word in chosen:
            self._remove(word)

        def put_back() -> None:
            for word in chosen:
                self._install(word)

        return zxplug.Handle(put_back)
