10 REM Join point n of a circle to point 2n: a cardioid appears
20 BORDER 0: PAPER 0: INK 7: BRIGHT 1: CLS
30 REM Colour the cells first, in diagonal bands
40 DIM c(6): FOR i=1 TO 6: READ c(i): NEXT i
50 DATA 3,2,6,4,5,7
60 FOR r=0 TO 21: FOR k=5 TO 26
70 POKE 22528+32*r+k,64+c(1+INT ((r+k-5)/7.2))
80 NEXT k: NEXT r
90 PRINT AT 0,0;"zxplug";AT 21,25;"n TO 2n"
100 INK 8: LET p=120
110 FOR n=1 TO p-1
120 LET a=2*PI*n/p
130 LET x=INT (128.5-86*COS a): LET y=INT (88+86*SIN a)
140 PLOT x,y
150 DRAW INT (128.5-86*COS (2*a))-x,INT (88+86*SIN (2*a))-y
160 NEXT n
170 CIRCLE 128,87,87
180 INK 7: PAUSE 0
