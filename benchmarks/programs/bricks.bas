10 REM A bat and ball game that plays itself
20 BORDER 1: PAPER 0: INK 7: CLS : RANDOMIZE 3
30 FOR i=0 TO 7: READ b: POKE USR "a"+i,b: NEXT i
40 DATA 60,126,255,255,255,255,126,60
50 FOR y=3 TO 7: FOR x=0 TO 30 STEP 2: PRINT AT y,x; PAPER y-2;"[]": NEXT x: NEXT y
60 LET x=9: LET y=15: LET dx=1: LET dy=-1: LET bat=12: LET score=0
70 FOR t=1 TO 1000
80 LET k$=INKEY$: LET bat=bat+(k$="p")-(k$="o")
90 LET bat=bat+(x>bat+2 AND bat<27)-(x<bat+2 AND bat>0)
100 PRINT AT 20,bat; INK 6;" === ";AT y,x;" "
110 IF x+dx<0 OR x+dx>31 THEN LET dx=-dx
120 IF y+dy<1 OR y+dy>19 THEN LET dy=-dy: IF RND<.3 THEN LET dx=-dx: GO TO 110
130 LET x=x+dx: LET y=y+dy
140 IF ATTR (y,x)>7 THEN GO SUB 200
150 PRINT AT y,x;CHR$ 144
160 NEXT t: STOP
200 LET score=score+10*(8-y): LET dy=-dy
210 PRINT AT y,2*INT (x/2);"  ";AT 0,0;"Score ";score: RETURN
