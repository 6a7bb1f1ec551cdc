10 REM Conway's Life, in an array of strings
20 DIM a$(14,18): DIM b$(14,18): RANDOMIZE 7
30 FOR y=2 TO 13: FOR x=2 TO 17: LET a$(y,x)=" *"(1+(RND<.35)): NEXT x: NEXT y
40 FOR g=1 TO 3
50 FOR y=2 TO 13: FOR x=2 TO 17: LET n=0
60 FOR j=y-1 TO y+1: LET n=n+(a$(j,x-1)="*")+(a$(j,x)="*")+(a$(j,x+1)="*"): NEXT j
70 LET b$(y,x)="*" AND (n=3 OR n=4 AND a$(y,x)="*")
80 NEXT x: NEXT y
90 CLS : FOR y=1 TO 14: LET a$(y)=b$(y): PRINT a$(y): NEXT y
100 PRINT "Generation ";g: NEXT g
