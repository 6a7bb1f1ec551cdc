10 REM Join point n of a circle to point 2n, and a cardioid appears
20 BORDER 0: PAPER 0: INK 7: BRIGHT 1: CLS
30 REM Colour the rows first; INK 8 then draws without changing them
40 FOR r=0 TO 21: PRINT INK VAL "3332222666644445555777"(r+1);TAB 31;" ": NEXT r
50 PRINT AT 0,0;"zxplug";AT 21,25;"n TO 2n"
60 INK 8: LET p=96
70 FOR n=1 TO p-1
80 LET a=2*PI*n/p
90 LET x=INT (128.5-86*COS a): LET y=INT (88+86*SIN a)
100 PLOT x,y
110 DRAW INT (128.5-86*COS (2*a))-x,INT (88+86*SIN (2*a))-y
120 NEXT n
130 CIRCLE 128,87,87
140 INK 7: PAUSE 0
