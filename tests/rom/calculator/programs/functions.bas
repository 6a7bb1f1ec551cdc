10 DEF FN h(a,b)=SQR (a*a+b*b)
20 DEF FN m(a,b)=a-b*INT (a/b)
30 DEF FN f(n)=VAL (("n*"+CHR$ 168+"f(n-1)" AND n>1)+("1" AND n<=1))
40 PRINT FN h(3,4),FN m(-17,5),FN f(14)
