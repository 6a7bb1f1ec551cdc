10 REM Calls RST 28 itself: stk-ten, stk-pi/2, multiply, sqr, end-calc; JP FP-TO-BC
20 FOR a=32768 TO 32776: READ b: POKE a,b: NEXT a
30 DATA 239,164,163,4,40,56,195,162,45
40 PRINT 1.5*USR 32768+PEEK 32769;" ";USR "a"
50 BEEP .01,3.3: BEEP .01,-7
