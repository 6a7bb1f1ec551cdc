10 LET a$="": FOR i=0 TO 11: LET a$=a$+CHR$ (65+i*7-26*INT (i*7/26)): NEXT i
20 PRINT a$;LEN a$;CODE a$(3);a$(2.4 TO 5.5)
30 PRINT a$<"B";a$>"B";a$=a$;a$<>"";a$<="A";a$>="A";"yes" AND 1;"no" AND 0
40 LET v=VAL (CHR$ 187+"16+2*1.5e1"): PRINT v;VAL$ (CHR$ 193+"(v/7)")
