"""The Spectrum's character codes: text, graphics and keywords."""

NUMBER_MARK = 0x0E  # followed by five bytes that LIST does not show
NUMBER_SIZE = 5
ENTER = 0x0D
COPYRIGHT = 0x7F
FIRST_BLOCK = 0x80
FIRST_UDG = 0x90
UDG_LETTERS = "abcdefghijklmnopqrstu"

# Where the Spectrum departs from ASCII. ^ and ` are accepted too, as the same codes.
SIGNS = {"↑": 0x5E, "£": 0x60, "©": COPYRIGHT}

_COLUMNS = " '.:"  # zmakebas draws a block as two columns: empty, top, bottom, both
BLOCK_DRAWINGS = tuple(
    _COLUMNS[(bits >> 1 & 1) | (bits >> 2 & 2)] + _COLUMNS[(bits & 1) | (bits >> 1 & 2)] for bits in range(16)
)

# The first two are keywords in 128 BASIC only; elsewhere their codes are the graphics T and U.
_KEYWORDS = """
SPECTRUM,PLAY,RND,INKEY$,PI,FN,POINT,SCREEN$,ATTR,AT,TAB,VAL$,CODE,VAL,LEN,SIN,COS,TAN,ASN,ACS,ATN,LN,EXP
INT,SQR,SGN,ABS,PEEK,IN,USR,STR$,CHR$,NOT,BIN,OR,AND,<=,>=,<>,LINE,THEN,TO,STEP,DEF FN,CAT,FORMAT,MOVE
ERASE,OPEN #,CLOSE #,MERGE,VERIFY,BEEP,CIRCLE,INK,PAPER,FLASH,BRIGHT,INVERSE,OVER,OUT,LPRINT,LLIST,STOP
READ,DATA,RESTORE,NEW,BORDER,CONTINUE,DIM,REM,FOR,GO TO,GO SUB,INPUT,LOAD,LIST,LET,PAUSE,NEXT,POKE,PRINT
PLOT,RUN,SAVE,RANDOMIZE,IF,CLS,DRAW,CLEAR,RETURN,COPY
"""
KEYWORDS = dict(enumerate(_KEYWORDS.strip().replace("\n", ",").split(","), start=0xA3))
TOKENS = {keyword: code for code, keyword in KEYWORDS.items()}
KEYWORDS_128 = ("SPECTRUM", "PLAY")
OTHER_SPELLINGS = {
    "RANDOMIZE": ("RANDOMISE", "RAND"),
    "CONTINUE": ("CONT",),
}  # the short ones are on the keys
