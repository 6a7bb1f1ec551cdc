"""The side panel: a user interface for `machine.debug`, and a look at where the time goes.

`inspector` opens and closes it. While it is open, `panel` holds the tabs and the buttons, `session` does what
they ask, and each of the `pages` lays itself out on a `sheet`.
"""
