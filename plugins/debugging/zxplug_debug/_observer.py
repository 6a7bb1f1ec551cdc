"""Starting and stopping a tool that follows the running program."""

from collections.abc import Callable
from typing import Self

import zxplug


class Observer:
    """A base for tools that work from `start` to `stop`, or during a `with` block.

    It calls `connect` and `disconnect` in turn, and is disconnected during a reset, restore, load or replay.
    Loading a listing boots the machine first, which is no part of the program.
    """

    def __init__(
        self, machine: zxplug.Machine, connect: Callable[[], object], disconnect: Callable[[], object]
    ) -> None:
        self.__machine = machine
        self.__connect = connect
        self.__disconnect = disconnect
        self.__jumps: zxplug.Handle | None = None
        self.__connected = False

    def start(self) -> None:
        if self.__jumps is None:
            self.__jumps = self.__machine.on_jump(self.__pause, self.__resume)
            self.__resume()

    def stop(self) -> None:
        self.__pause()
        if self.__jumps is not None:
            self.__jumps.remove()
            self.__jumps = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __resume(self) -> None:
        if self.__jumps is not None and not self.__connected and not self.__machine.replaying:
            self.__connected = True
            self.__connect()

    def __pause(self) -> None:
        if self.__connected:
            self.__connected = False
            self.__disconnect()
