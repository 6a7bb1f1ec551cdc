"""Say where the pen is each time that it draws."""

from zxplug_routines import Call, hook


@hook("plot")
def log(call: Call) -> None:
    column, row, colour = call.memory[0:3]
    print(f"colour {colour} at {column}, {row}")
