"""Seeded BASIC programs that use every native statement and function, and make many mistakes."""

import random

NUMBERS = ("a", "b", "x", "count", "co", "Total 2", "i", "j")
STRINGS = ("a$", "b$", "C$")
EDGE_NUMBERS = (
    "0", "1", "2", "255", "256", "32767", "32768", "65535", "65536", "65537", ".5", ".1", "0.49999999", "1.5",
    "1E38", "1.7E38", "1E-38", "3E-39", "99999999", "99999999.5", "123456789", "134217728", "4294967295",
    "1E9", "1E-5", "1E-6", ".00012345678", "BIN 101", "BIN", "88", "89", "(-65535-1)", "(-65536)", "PI",
)  # fmt: skip
NUMBER_TEXTS = (
    "12", " 1 2", "1.", "1.e2", ".5E-1", "1e+3", "1E39", "1e", "1 .5", "2.5 5", "1E200", "", "a+1", "v(2)",
    "1+", "(1", "a$", "count*2", "m(1,2)", "1,2", "zz", "-+-3", "007", "0.000001", "4294967296", "1(2)",
    "{BIN}101", "{LEN}a$(1{TO})", "{CODE}s$(1,2)", "{CODE}s$(2)({TO}2)", "{FN}f(2)", "{SIN}{PI}", "{RND}",
    "{VAL}b$", "{NOT}a$", "a$=b$", "a$*2", "a${AND}1", "{LEN}(a$+{STR$}1.5)", "{LEN}{FN}u$(a$,1)", "{FN}z()",
    "{LEN}t$()", "{USR}t$(1)", "{LEN}s$(1,2{TO}3)", '{LEN}""a""""b""',
)  # fmt: skip
FUNCTIONS = (
    "SIN",
    "COS",
    "TAN",
    "ASN",
    "ACS",
    "ATN",
    "LN",
    "EXP",
    "INT",
    "SQR",
    "SGN",
    "ABS",
    "NOT",
    "-",
    "+",
)
COMPARISONS = ("=", "<", ">", "<=", ">=", "<>")
OPERATORS = ("+", "-", "*", "/", "+", "-", "*", "^", " AND ", " OR ", *COMPARISONS)
COLOURS = {"INK": 9, "PAPER": 9, "FLASH": 1, "BRIGHT": 1, "INVERSE": 1, "OVER": 1}
TOKENS = {
    "RND": 165, "PI": 167, "FN": 168, "CODE": 175, "VAL": 176, "LEN": 177, "SIN": 178, "USR": 192,
    "STR$": 193, "NOT": 195, "BIN": 196, "AND": 198, "TO": 204,
}  # fmt: skip
# System variables that the interrupt leaves alone, and some that a program may change and still run
STEADY = (*range(23563, 23611), *range(23612, 23672), *range(23675, 23734))
POKABLE = (23606, 23624, 23658, 23670, 23677, 23678, 23681, 23693, 23694, 23695, 23697, 23728, 23729)
NEXT_KEYWORD = "PEEK 23637+256*PEEK 23638+4"  # that of the next line
SUBROUTINES = (8000, 8100, 8200)

PREAMBLE = """\
1 REM abcdefgh: "
2 DEF FN f(x)=x*x+a: DEF FN z()=b+1: DEF FN u$(a$, x)=a$( TO x)+b$
3 DEF FN g(a,b$,i)=FN f(a)+LEN b$*i: DEF FN r(x)=VAL (("FN r(x-1)+x" AND x>0)+("0" AND x<=0))
4 LET a=1: LET b=2.5: LET x=-3: LET count=7: LET co=4: LET total2=0: LET i=1: LET j=2
5 LET a$="hello": LET b$="12": LET c$="": DIM v(6): DIM m(3,4): DIM s$(3,5): DIM t$(6)
""".replace('"FN r(x-1)+x"', 'CHR$ 168+"r(x-1)+x"')


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.line = 10
        self.in_subroutine = False

    def pick(self, *choices):
        """One of the choices, of which functions are called. A pair is a weight and a choice."""
        pairs = [choice if isinstance(choice, tuple) else (1, choice) for choice in choices]
        choice = self.rng.choices([each for _, each in pairs], [weight for weight, _ in pairs])[0]
        return choice() if callable(choice) else choice

    def small(self, low, high, depth=1):
        """Usually a whole number in that range."""
        value = self.rng.randint(low, high)
        return self.pick(
            (30, str(value)),
            (3, f"{value}{self.rng.uniform(-0.6, 0.6):+.2f}"),
            (4, lambda: f"{low}+INT (RND*{high - low + 1})"),
            (0.5, str(self.rng.choice((low - 1, high + 1)))),
            (0.5, lambda: self.number(depth - 1)),
        )

    def literal(self):
        rng = self.rng
        return self.pick(
            (5, str(rng.randrange(20))),
            (2, f"{rng.uniform(0, 10):.{rng.randint(1, 9)}f}"),
            (2, rng.choice(EDGE_NUMBERS)),
            f"{rng.uniform(1, 10):.7f}E{rng.randint(-20, 20)}",
        )

    def number_place(self, depth=1):
        return self.pick(
            (6, self.rng.choice(NUMBERS[:6])),
            lambda: f"v({self.small(1, 6, depth)})",
            lambda: f"m({self.small(1, 3, depth)},{self.small(1, 4, depth)})",
        )

    def number(self, depth=3):
        rng = self.rng
        if depth <= 0:
            return self.pick((20, self.literal), (20, rng.choice(NUMBERS)), (0.2, "unset"), (2, "RND"))
        depth -= 1
        return self.pick(
            (6, lambda: self.number(0)),
            (4, lambda: self.number_place(depth)),
            (12, lambda: self.number(depth) + rng.choice(OPERATORS) + self.number(depth)),
            (3, lambda: f"({self.number(depth)})"),
            (6, lambda: f"{rng.choice(FUNCTIONS)} {self.number(depth)}"),
            (2, lambda: f"{rng.choice(('LEN', 'CODE'))} ({self.string(depth)})"),
            (2, lambda: f"({self.string(depth)}{rng.choice(COMPARISONS)}{self.string(depth)})"),
            lambda: f"VAL ({self.number_text()})",
            lambda: f"VAL STR$ ({self.number(depth)})",
            lambda: f"PEEK {self.pick(str(rng.choice(STEADY)), str(rng.randrange(23296)))}",
            lambda: self.pick(f"FN f({self.number(depth)})", "FN z()", f"FN r({rng.randrange(4)})"),
            lambda: self.pick(
                (9, f"FN g({self.number(depth)},{self.string(depth)},2)"), "FN f(1,2)", "FN q()"
            ),
            lambda: self.pick(
                f"POINT ({self.small(0, 255)},{self.small(0, 175)})",
                f"ATTR ({self.small(0, 23)},{self.small(0, 31)})",
                f'USR "{rng.choice("aBuv")}"',
                f"USR CHR$ {self.small(144, 164)}",
                "(IN 65278>0)",
                "USR 82",  # a RET, in the ROM
            ),
        )

    def number_text(self):
        text = self.rng.choice(NUMBER_TEXTS)
        return '"' + text.format_map({name: f'"+CHR$ {code}+"' for name, code in TOKENS.items()}) + '"'

    def slice(self, depth):
        first, last = self.small(1, 2, depth), self.small(0, 3, depth)
        return self.rng.choice((first, f"{first} TO {last}", f"{first} TO ", f" TO {last}", " TO ", ""))

    def string_place(self, depth=1):
        return self.pick(
            (7, self.rng.choice(STRINGS)),
            (2, lambda: f"{self.rng.choice(STRINGS)}({self.slice(depth)})"),
            "t$",
            lambda: f"t$({self.slice(depth)})",
            lambda: f"s$({self.small(1, 3, depth)})",
            lambda: f"s$({self.small(1, 3, depth)},{self.slice(depth) or 1})",
            lambda: f"s$({self.small(1, 3, depth)})({self.slice(depth)})",
        )

    def string(self, depth=2):
        rng = self.rng
        if depth <= 0:
            text = "".join(
                rng.choices(["a", "b", "Z", " ", "1", ":", '""'], k=rng.choice((0, 1, 3, 5, 12, 40)))
            )
            return rng.choice((f'"{text}"', rng.choice(STRINGS)))
        depth -= 1
        return self.pick(
            (4, lambda: self.string(0)),
            (4, lambda: self.string_place(depth)),
            (5, lambda: f"{self.string(depth)}+{self.string(depth)}"),
            lambda: f'({self.string(depth)}+"xyz")({self.slice(depth)})',
            lambda: f"({self.string(depth)} AND {self.number(depth)})",
            (2, lambda: f"STR$ ({self.number(depth + 1)})"),
            (2, lambda: f"CHR$ ({self.pick((4, self.small(32, 164)), self.small(0, 255), '8', '13', '6')})"),
            lambda: f"FN u$({self.string(depth)},{self.small(0, 2)})",
            lambda: self.pick('VAL$ "a$+b$"', 'VAL$ """q"""', 'VAL$ "1"', "INKEY$"),
            lambda: f"SCREEN$ ({self.small(0, 3)},{self.small(0, 31)})",
        )

    def colour(self):
        name = self.rng.choice(list(COLOURS))
        return f"{name} {self.pick((9, self.small(0, COLOURS[name])), (name in ('FLASH', 'BRIGHT'), '8'))}"

    def print(self):
        items = [
            self.pick(
                (4, self.number),
                (4, self.string),
                lambda: f"AT {self.small(0, 21)},{self.small(0, 31)}",
                lambda: f"TAB {self.small(0, 70)}",
                self.colour,
                (0.3, lambda: self.rng.choice(("#0;AT 0,0", "#1;AT 1,3;1", "#2", "#5"))),
            )
            + self.rng.choice(";;;;,'")
            for _ in range(self.rng.randrange(5))
        ]
        text = "".join(items)
        return "PRINT " + self.rng.choice((text, text[:-1]))

    def graphics(self):
        colours = "".join(self.colour() + self.rng.choice(";,") for _ in range(self.rng.choice((0, 0, 1, 2))))
        radius = self.pick(".4", "1", "-3", "5.5", "9")
        angle = self.pick("0", "PI", "2*PI", "-1", ".01", (3, f"{self.rng.uniform(-5, 5):.3f}"))
        return self.pick(
            (6, f"PLOT {colours}{self.small(0, 255)},{self.small(0, 175)}"),
            (5, f"DRAW {colours}{self.small(-40, 40)},{self.small(-30, 30)}"),
            f"DRAW {colours}{self.small(-9, 9)},{self.small(-9, 9)},{angle}",
            f"CIRCLE {colours}{self.small(5, 250)},{self.small(5, 170)},{radius}",
        )

    def poke(self):
        rng = self.rng
        return self.pick(
            f"POKE {rng.randrange(16384, 23296)},{self.small(-255, 255)}",
            f"POKE {rng.choice(POKABLE)},{self.small(0, 255)}",
            f"POKE 23675,{rng.randint(88, 255)}",  # any lower, UDG would show the scraps below SP
            f"POKE {rng.randrange(16384)},1",
            f'POKE USR "a"+{self.small(0, 20)},{self.small(0, 255)}',
            f"POKE PEEK 23635+256*PEEK 23636+{rng.randint(5, 12)},{rng.randint(32, 127)}",  # the first REM
            f"POKE PEEK 23627+256*PEEK 23628+{rng.randint(1, 5)},{self.small(0, 255)}",  # the first variable
            f"IF PEEK ({NEXT_KEYWORD})=244 THEN POKE {NEXT_KEYWORD},{rng.choice((234, 228))}",  # REM, DATA
        )

    def dim(self):
        return "DIM " + self.pick(
            f"v({self.small(6, 40)})",
            f"m(3,{self.small(4, 6)})",
            f"s$({self.small(3, 5)},{self.small(1, 9)})",
            f"t$({self.small(1, 300)})",
            f"w({self.small(1, 2)},2,{self.small(1, 3)})",
            (0.2, f"c$({self.small(1, 5)})"),
            (0.2, "w(300,300)"),
        )

    def jump(self):
        if self.in_subroutine:
            return "RETURN"
        return self.pick(
            (3, f"GO TO {self.line + self.rng.randint(1, 30)}"),
            (5, f"GO SUB {self.rng.choice(SUBROUTINES) - self.rng.randrange(2)}"),
            (0.1, "GO TO 61440"),
        )

    def loop(self):
        name = self.rng.choice("ijkLn")
        limits = self.pick(
            (4, f"1 TO {self.rng.randint(0, 6)}"),
            "3 TO 1 STEP -1",
            "0 TO 1 STEP .3",
            "65534 TO 65537",
            "-65532 TO -65534 STEP -1",
            "5 TO 1",
            (0.3, "1E38 TO 1.7E38 STEP 5E37"),
        )
        return f"FOR {name}={limits}", f"NEXT {name}"

    def statement(self):
        return self.pick(
            (10, lambda: f"LET {self.number_place()}={self.number()}"),
            (8, lambda: f"LET {self.string_place()}={self.string()}"),
            lambda: f"LET {self.rng.choice(('p', 'q1', 'My name', 'countless'))}={self.number(1)}",
            lambda: f"LET {self.rng.choice('def')}$={self.string(1)}",
            (2, lambda: f"LET {self.rng.choice(NUMBERS[:6])}={self.rng.randint(1, 5)}"),
            (4, lambda: f"IF {self.number(2)} THEN {self.statement()}"),
            (6, self.print),
            (3, self.graphics),
            (2, self.poke),
            (2, self.jump),
            self.dim,
            self.colour,
            (2, lambda: f"READ {self.number_place()},{self.string_place()}"),
            lambda: self.pick((3, "RESTORE"), f"RESTORE {self.rng.randrange(9999)}"),
            lambda: f"DATA {self.number(1)},{self.string(1)}",
            lambda: self.pick(
                f"RANDOMIZE {self.rng.randint(1, 65535)}", (2, "CLS"), "BORDER 2", "", "DEF FN y(x)=1"
            ),
            (0.1, lambda: self.pick("NEXT a", "NEXT y", "STOP")),
        )

    def statements(self):
        parts = [self.statement() for _ in range(self.rng.randint(1, 4))]
        if self.rng.random() < 0.15 and not self.in_subroutine:
            opening, closing = self.loop()
            parts = [opening, *parts, closing]
        return ": ".join(parts + ["REM a: b"] * (self.rng.random() < 0.05)) or "REM"

    def program(self, lines, passes):
        body = []
        closings = []
        for self.line in range(20, 20 + 10 * lines, 10):
            if self.rng.random() < 0.06 and len(closings) < 2:
                text, closing = self.loop()
                closings.append(closing)
            elif closings and self.rng.random() < 0.25:
                text = closings.pop()
            else:
                text = "POKE 23692,255: " + self.statements()
            body.append(f"{self.line} {text}")
        body += [f"{7000 + index} {closing}" for index, closing in enumerate(reversed(closings))]
        body += ["7900 NEXT t", "7910 GO TO 9999"]
        self.in_subroutine = True
        for start in SUBROUTINES:
            body += [f"{start} {self.statements()}", f"{start + 1} RETURN"]
        body += [f"{9000 + index} DATA {self.number(1)},{self.string(1)},1,a$" for index in range(4)]
        # Short of memory, an array takes all but a few hundred bytes.
        squeeze = f": DIM z$(65536-USR 7962-{self.rng.randint(150, 900)})" * (self.rng.random() < 0.25)
        start = f"10 RANDOMIZE {self.rng.randint(1, 65535)}{squeeze}\n11 FOR t=1 TO {passes}\n"
        return PREAMBLE + start + "\n".join(body) + "\n9999 REM\n"


def program(seed, lines=40, passes=6):
    return Writer(seed).program(lines, passes)
