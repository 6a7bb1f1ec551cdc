10 REM The ROM's famous mistakes
20 PRINT -65535-1
30 PRINT INT -65536
40 PRINT "2"+STR$ 0.5
50 PRINT 1/2-0.5
60 LET a=1/10: LET b=-65535-1: LET c=b*2: LET d=ABS b: LET e=SGN b
70 PRINT a;" ";c;" ";d;" ";e
