"""Turtle graphics for BASIC. The turtle is kept in BASIC variables, so snapshots and rewinding hold it."""

import math

import zxplug
from zxplug_extend import command, function


@command("HOME")
def home(machine: zxplug.Machine, x: float = 128, y: float = 88) -> None:
    machine.basic.variables.update(turtlex=x, turtley=y, heading=0)


@command("TURN")
def turn(machine: zxplug.Machine, degrees: float = 90) -> None:
    machine.basic.variables["heading"] = (machine.basic.variables.get("heading", 0) + degrees) % 360


@command("FORWARD")
def forward(machine: zxplug.Machine, distance: float, pen: int = 1) -> None:
    variables = machine.basic.variables
    x, y = variables.get("turtlex", 128), variables.get("turtley", 88)
    angle = math.radians(variables.get("heading", 0))
    dx, dy = distance * math.sin(angle), distance * math.cos(angle)
    dots = max(1, math.ceil(abs(distance)))
    for dot in range(dots + 1 if pen else 0):
        column, row = round(x + dx * dot / dots), round(y + dy * dot / dots)
        if 0 <= column < 256 and 0 <= row < 176:
            machine.routines.call("PLOT-SUB", b=row, c=column)
    variables.update(turtlex=x + dx, turtley=y + dy)


@function("DISTANCE")
def distance_to(machine: zxplug.Machine, x: float, y: float) -> float:
    variables = machine.basic.variables
    return math.hypot(x - variables.get("turtlex", 128), y - variables.get("turtley", 88))
