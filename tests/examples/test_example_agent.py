"""The example's agent learns to play Catch."""

import runpy

from support import ROOT, needs_compiled


@needs_compiled
def test_the_agent_beats_random_play(capsys):
    runpy.run_path(ROOT / "examples/train_agent.py")["main"](8000)
    at_random, trained = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    assert trained > at_random + 10
