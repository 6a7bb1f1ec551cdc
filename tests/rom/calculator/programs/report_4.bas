10 REM Recursion without end, in little memory
20 CLEAR 24600: PRINT "deep"
30 DEF FN r(n)=SIN n+FN r(n+1)
40 PRINT FN r(1)
