import gc
import json
import math
import os
from collections import Counter

import pytest

import support
import zxplug
from zxplug_number import Number

MAIN_4 = 0x1303


@pytest.fixture
def logging(tmp_path):
    """Make a machine about to run a listing, and a function that reads its log so far."""
    machines = []

    def start(listing, plugins=(), name="zx48", **settings):
        path = tmp_path / f"{len(machines)}.jsonl"
        settings = {f"fp_log.{key}": value for key, value in {"file": path, **settings}.items()}
        machine = zxplug.Machine.from_config(name, plugins=["fp_log", *plugins], settings=settings)
        machines.append(machine)
        machine.basic.load(listing)
        return machine, lambda: [json.loads(line) for line in path.read_text().splitlines()]

    yield start
    for machine in machines:
        machine.close()


@pytest.fixture
def log_of(logging):
    def run(listing, plugins=(), **settings):
        machine, read = logging(listing, plugins, **settings)
        machine.run(until=MAIN_4, frames=500)
        return read()

    return run


def values(record):
    return [[each["value"] for each in record[part]] for part in ("operands", "results")]


def test_a_record(log_of):
    (record,) = log_of("10 LET a=1/10", only=["division"])
    assert record.pop("tstates") > 0 and 4000 < record.pop("duration") < 10_000
    assert record == {
        "depth": 0,
        "name": "division",
        "caller": "S-STK-LST+11",
        "operands": [{"value": 1, "bytes": "00 00 01 00 00"}, {"value": 10, "bytes": "00 00 0A 00 00"}],
        "results": [{"value": float(Number(1) / 10), "bytes": "7D 4C CC CC CC"}],
        "report": None,
    }


@support.needs_compiled
@pytest.mark.parametrize(
    ("expression", "name", "operands", "results"),
    [
        ("5-3", "subtract", [5, 3], [2]),
        ("5-3", "addition", [5, -3], [2]),
        ("5>3", "no-grtr", [5, 3], [1]),
        ("5<=3", "no-l-eql", [5, 3], [0]),
        ("0 OR 3", "or", [0, 3], [1]),
        ("SQR 0", "sqr", [0], [0]),
        ("SQR 1", "to-power", [1, 0.5], [1]),
        ("PEEK 0", "peek", [0], [0xF3]),
        ("USR 82", "usr-no", [82], [82]),  # a RET
        ('LEN ("£1"+CHR$ 13)', "strs-add", ["£1", "\\x0D"], ["£1\\x0D"]),
        ("LEN CHR$ 65", "chr$", [65], ["A"]),
        ("LEN STR$ 12.5", "str$", [12.5], ["12.5"]),
        ('VAL "6*7"', "val", ["6*7"], [42]),
        ('"a"<"b"', "str-less", ["a", "b"], [1]),
        ('LEN ("a" AND 0)', "str-&-no", ["a", 0], [""]),
    ],
)
def test_operands_and_results(log_of, expression, name, operands, results):
    assert values(log_of(f"10 LET a={expression}", only=[name])[-1]) == [operands, results]


def test_nested_operations_come_before_the_one_that_they_are_part_of(log_of):
    records = log_of("10 LET a=TAN 1", only=["TAN", "sin", "cos", "series"])
    assert [(each["name"], each["depth"], each["caller"]) for each in records] == [
        ("series-06", 2, "C-ENT+7"),
        ("sin", 1, "tan+2"),
        ("series-06", 2, "C-ENT+7"),
        ("cos", 1, "tan+4"),
        ("tan", 0, "S-STK-LST+11"),
    ]
    assert values(records[-1])[1] == [pytest.approx(math.tan(1), rel=1e-8)]


def test_every_logged_sum_adds_up(log_of):
    operations = {
        "addition": "__add__",
        "subtract": "__sub__",
        "multiply": "__mul__",
        "division": "__truediv__",
    }
    records = log_of("10 LET a=ATN 3*EXP 2", only=list(operations))
    assert {record["name"] for record in records} == set(operations)
    for record in records:
        first, second, result = (
            Number.from_bytes(bytes.fromhex(each["bytes"])) for each in record["operands"] + record["results"]
        )
        assert bytes(getattr(first, operations[record["name"]])(second)) == bytes(result)


def test_a_report_ends_every_open_operation(log_of):
    records = log_of("10 LET a=SQR -1")
    assert [(each["name"], each["results"], each["report"]) for each in records[-4:] if each["report"]] == [
        (name, [], "A Invalid argument") for name in ("ln", "to-power", "sqr")
    ]


def test_helpers_decode_their_registers(log_of):
    records = log_of("10 LET a=3/4-48", helpers=True)
    last = {record["name"]: record for record in records}
    assert values(last["DIVN-EXPT"]) == [[0.75, 0x30, 0xFF], [0.75]]
    assert values(last["PREP-ADD"]) == [[-48], [0x86, -0.75]]
    assert values(last["FETCH-TWO"]) == [[-0.75, 0.75], [-0.75, 0.75]]
    assert values(last["SHIFT-FP"]) == [[0.75, 6], [0.75 / 64]]
    assert last["SHIFT-FP"]["results"] == [
        {"value": 0.75 / 64, "bytes": "00 03 00 00 00", "registers": "L'D'E'DE"}
    ]
    assert values(last["NORMALISE"]) == [[47.25 / 64, 0, 0x86], [-47.25]]
    assert (last["addition"]["depth"], last["SHIFT-FP"]["depth"]) == (1, 2)


def test_naming_a_helper_is_enough(log_of):
    records = log_of("10 PRINT 1/4;1e20+1;1+1/3", only=["ca_10a_c", "ADD-BACK", "ADDEND-0", "ZEROS-4/5"])
    assert {record["name"] for record in records} == {"CA=10*A+C", "ADD-BACK", "ADDEND-0", "ZEROS-4/5"}
    for record in records:
        operands, results = values(record)
        if record["name"] == "CA=10*A+C":
            assert 256 * results[0] + results[1] == 10 * operands[0] + operands[1]
        elif record["name"] == "ADD-BACK":
            assert results[0] == (operands[0] + 2**-32) % 1
        elif record["name"] == "ADDEND-0":
            assert results == [0]


def test_it_sees_the_same_with_fp_accel(log_of):
    listing = "10 PRINT SIN 1"
    assert log_of(listing, ["fp_accel"], helpers=True) == log_of(listing, helpers=True) != []


def test_it_counts_as_hooks_do_and_changes_nothing(logging):
    listing, names = "10 PRINT SIN 1<2", ["addition", "subtract", "multiply", "sin"]
    logged, read = logging(listing, only=names)
    plain, counts = zxplug.Machine.from_config("zx48"), Counter()
    plain.basic.load(listing)
    for name in names:
        plain.routines.hook(name, lambda call: counts.update([call.name]))
    for machine in (plain, logged):
        machine.run(until=MAIN_4, frames=500)
    assert Counter(record["name"] for record in read()) == counts
    assert (logged.tstates, logged.cpu.r, logged.memory[:]) == (plain.tstates, plain.cpu.r, plain.memory[:])


def test_a_direct_call_is_logged(logging):
    machine, read = logging("10 REM", only=["multiply"])
    machine.memory[0x9000:] = bytes(Number(6)) + bytes(5) + bytes(Number(7))
    machine.routines.call("multiply", hl=0x9000, de=0x900A)
    assert values(read()[-1]) == [[6, 7], [42]]


def test_a_reset_abandons_what_was_open(logging):
    machine, read = logging("10 LET a=SIN 1", only=["sin", "negate"])
    machine.run(until="multiply", frames=500)
    machine.reset()
    machine.basic.load("10 LET a=-1")
    machine.run(until=MAIN_4, frames=500)
    assert [(each["name"], each["depth"], each["report"]) for each in read()] == [
        ("sin", 0, "abandoned"),
        ("negate", 0, None),
    ]


@support.needs_compiled
def test_on_the_128k(logging):
    machine, read = logging("10 PRINT 6*7", name="zx128", only=["multiply"])
    machine.run(frames=100)
    assert [[6, 7], [42]] in map(values, read())


def test_memory_stays_flat(logging):
    machine, _ = logging("10 LET a=SIN 1: GO TO 10", file=os.devnull, helpers=True)
    sizes = []
    for frames in (3, 6):
        machine.run(frames=frames)
        machine.run(until="GO-TO", frames=10)  # where no operation is under way
        gc.collect()
        sizes.append(len(gc.get_objects()))
    assert sizes[1] - sizes[0] < 100  # there were hundreds of records


def test_text_on_the_command_line(cli, tmp_path):
    (tmp_path / "a.bas").write_text("10 LET a=1/10: LET a=a/0")
    options = ["--headless", "--until", "MAIN-4", "--plugin", "fp_log", "--set", "fp_log.only=division"]
    status, out, _ = cli("run", tmp_path / "a.bas", *options)
    assert status == 0
    assert [line.split(None, 1)[1] for line in out.splitlines()] == [
        "0  S-STK-LST+11   division 1 [00 00 01 00 00], 10 [00 00 0A 00 00]"
        " -> 0.09999999998 [7D 4C CC CC CC]",
        "0  S-STK-LST+11   division 0.09999999998 [7D 4C CC CC CC], 0 [00 00 00 00 00] !! 6 Number too big",
    ]


def test_an_earlier_log_is_replaced_only_by_a_run(cli, tmp_path):
    log = tmp_path / "fp.log"
    log.write_text("earlier")
    options = ["--headless", "--frames", 1, "--plugin", "fp_log", "--set", f"fp_log.file={log}"]
    assert (cli("run", tmp_path / "absent.bas", *options)[0], log.read_text()) == (2, "earlier")
    assert (cli("run", *options)[0], log.read_text()) == (0, "")


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("zx48", {"fp_log.only": ["one-shift"]}, "ONE-SHIFT is in the ROM, but the log has only"),
        ("zx48", {"fp_log.only": ["mutliply"]}, "did you mean 'multiply'"),
        ("zx48", {"fp_log.file": "no/such/folder/fp.log"}, "fp.log: cannot write: no such folder"),
        ("zx48", {"fp_log.format": "xml"}, "format"),
        ("bare", {}, "no ROM whose calculator is known"),
    ],
)
def test_refusals(name, settings, message):
    with pytest.raises(zxplug.Error, match=message):
        zxplug.Machine.from_config(name, plugins=["routines", "fp_log"], settings=settings)


def test_a_quote_in_a_string_is_doubled_in_text(capsys):
    machine = zxplug.Machine.from_config("zx48", plugins=["fp_log"], settings={"fp_log.only": ["len"]})
    machine.basic.load('10 PRINT LEN "a""b"')
    machine.run(until=MAIN_4, frames=50)
    assert ' len "a""b" [' in capsys.readouterr().out


def test_each_pass_of_a_loop_is_logged_when_it_is_named(log_of):
    records = log_of("10 LET a=1/3*3", only=["MLT-LOOP", "DIV-LOOP"])
    assert [(record["caller"], record["name"]) for record in records] == [
        *[("division", "DIV-LOOP")] * 32,
        *[("multiply", "MLT-LOOP")] * 32,
    ]
    assert [record["operands"][1]["value"] for record in records[:4]] == [0, 1, 0, 1]
