10 REM The towers of Hanoi, by GO SUB, with numbers written to save memory
20 DIM f(VAL "10"): DIM t(VAL "10"): LET n=VAL "8": LET f(n)=SGN PI: LET t(n)=INT PI: LET moves=NOT PI
30 GO SUB VAL "100": PRINT AT VAL "2",NOT PI;moves;" moves": STOP
100 IF n>SGN PI THEN LET f(n-1)=f(n): LET t(n-1)=VAL "6"-f(n)-t(n): LET n=n-1: GO SUB VAL "100": LET n=n+1
110 LET moves=moves+1: PRINT AT NOT PI,NOT PI;"Disc ";n;" from ";"ABC"(f(n));" to ";"ABC"(t(n))
120 IF n>SGN PI THEN LET f(n-1)=VAL "6"-f(n)-t(n): LET t(n-1)=t(n): LET n=n-1: GO SUB VAL "100": LET n=n+1
130 RETURN
