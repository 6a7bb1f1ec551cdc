10 REM Lines, boxes and a fern of points
20 OVER 1: FOR x=0 TO 255 STEP 3: PLOT x,0: DRAW 255-2*x,175: NEXT x: OVER 0
30 FOR s=4 TO 80 STEP 4: PLOT INK s/16;128-s,88-s: DRAW 2*s,0: DRAW 0,2*s: DRAW -2*s,0: DRAW 0,-2*s: NEXT s
40 CLS : RANDOMIZE 1: LET x=0: LET y=0
50 FOR i=1 TO 600: LET r=RND
60 IF r<.85 THEN LET u=.85*x+.04*y: LET y=.85*y-.04*x+1.6: GO TO 90
70 IF r<.93 THEN LET u=.2*x-.26*y: LET y=.23*x+.22*y+1.6: GO TO 90
80 LET u=.28*y-.15*x: LET y=.26*x+.24*y+.44
90 LET x=u: PLOT 128+25*x,17*y: NEXT i
