"""What a tool that keeps a history needs of the core."""

from support import FRAME, with_code


class Halving:
    """Cuts each run in two, and notes what it is handed."""

    def __init__(self, machine):
        self.machine, self.seen = machine, []

    def run(self, run_to, end):
        self.seen.append("run")
        return run_to((self.machine.tstates + end) // 2) + run_to(end)

    def end_frame(self, call_hooks):
        self.seen.append("frame")
        call_hooks()

    def before_jump(self):
        self.seen.append("jump")


def test_a_supervisor_is_handed_outermost_runs_frame_hooks_and_jumps():
    machine = with_code("04 18 FD")
    machine.supervisor = supervisor = Halving(machine)
    machine.run(frames=1)
    assert supervisor.seen == ["run"] and machine.tstates >= FRAME
    machine.on_frame_end(machine.step)
    machine.run(frames=1)
    machine.reset()
    assert supervisor.seen == ["run", "run", "frame", "jump"]


def test_a_whole_replay_is_one_jump():
    machine, calls = with_code("04 18 FD"), []
    machine.on_jump(lambda: calls.append("before"), lambda: calls.append("after"))
    state = machine.snapshot()
    machine.replaying = True
    machine.restore(state)
    machine.replaying = True
    assert calls == ["before"]
    machine.replaying = False
    assert calls == ["before", "after"]
