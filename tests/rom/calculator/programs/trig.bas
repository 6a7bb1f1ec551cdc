10 DIM t(6,5)
20 FOR i=1 TO 5: LET x=(i-3)/2.1
30 LET t(1,i)=SIN (x*40): LET t(2,i)=COS (x*40): LET t(3,i)=TAN x
40 LET t(4,i)=ASN x: LET t(5,i)=ACS x: LET t(6,i)=ATN (x*9)
50 PRINT t(1,i),t(6,i)
60 NEXT i
