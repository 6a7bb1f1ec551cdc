10 REM Counts the ways to place six queens
20 LET n=6: DIM q(n): LET found=0: LET row=1
30 LET q(row)=q(row)+1
40 IF q(row)>n THEN LET q(row)=0: LET row=row-1: GO TO 110
50 FOR k=1 TO row-1
60 IF q(k)=q(row) OR ABS (q(k)-q(row))=row-k THEN GO TO 30
70 NEXT k
80 IF row<n THEN LET row=row+1: GO TO 30
90 LET found=found+1
100 FOR k=1 TO n: PRINT q(k);" ";: NEXT k: PRINT
110 IF row THEN GO TO 30
120 PRINT found;" ways"
