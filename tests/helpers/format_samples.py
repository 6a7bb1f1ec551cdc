"""A listing that the BASIC tests share."""

# Every keyword but the 128K's two, spaced as LIST spaces them.
EVERYTHING = r"""10 REM All of it: PRINT "nothing
20 DEF FN f(x,a$)=x^2+LEN a$: DEF FN r()=RND: DIM a(2,3): DIM b$(4)
30 LET total=SIN 1+COS 2-TAN 3*ASN 0/ACS 1+ATN 4+LN 5+EXP 6+INT 7+SQR 8+SGN 9+ABS -PI
40 LET a$=STR$ PEEK 0+CHR$ IN 254+INKEY$+SCREEN$ (0,0)+VAL$ "a$"+b$(2 TO 3)+"x""y"( TO 1)
50 IF NOT a<=b AND c>=d OR e<>BIN 101 THEN GO SUB USR CODE a$: GO TO VAL "10"
60 FOR i=POINT (1,2) TO ATTR (3,4) STEP FN f(1,"a"): NEXT i: RETURN
70 PRINT #2;AT 1,2; INK 1; PAPER 2; FLASH 0; BRIGHT 1; INVERSE 0; OVER 1;TAB 3,a'"\a\u\':\  \\"
80 INPUT "Name? "; LINE a$;(total);b: READ a,b$(1): DATA 1,"two": RESTORE 80
90 PLOT INK 2;1,2: DRAW 3,4,5: CIRCLE 6,7,8: BORDER 1: BEEP 1,2: PAUSE 3: POKE 4,5: OUT 6,7
100 SAVE "a" LINE 10: LOAD ""CODE 1,2: VERIFY "b" DATA a(): MERGE "": LPRINT "c": LLIST 1: LIST #3,5
110 OPEN #4,"p": CLOSE #4: CAT 1: FORMAT "m": MOVE "a","b": ERASE "c"
120 RANDOMIZE 1: CLEAR 30000: CLS : COPY : CONTINUE : RUN 10: STOP : NEW
"""
