10 FOR a=-1 TO 1: FOR b=-.5 TO .5 STEP .5
20 PRINT a<b;a<=b;a=b;a<>b;a>=b;a>b;" ";a AND b;" ";a OR b;" ";NOT a;" ";SGN b;" ";ABS b
30 NEXT b: NEXT a
