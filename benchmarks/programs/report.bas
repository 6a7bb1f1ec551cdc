10 REM Wraps text and prints a table, scrolling all the while
20 LET t$="A loan is repaid in equal monthly parts, of which less and less goes on interest as the years pass. "
30 LET debt=25000: LET rate=VAL ".0065"
40 FOR y=1 TO 12: POKE 23692,255: LET r$=t$
50 LET p=32: IF LEN r$<=p THEN PRINT r$: GO TO 80
60 IF r$(p)<>" " THEN LET p=p-1: GO TO 60
70 PRINT r$( TO p-1): LET r$=r$(p+1 TO ): GO TO 50
80 FOR m=1 TO 12: LET due=INT (debt*rate*100+.5)/100: LET debt=debt+due-260
90 LET d$=STR$ INT debt: PRINT y;"/";m;TAB 8;due;TAB 24-LEN d$;d$
100 NEXT m: NEXT y
