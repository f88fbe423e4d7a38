\ Moving the penalty onto its equation would bury the other costs.
Minimize
 obj: + 0 x0 + 0.04 x1 + 0 x2 - 1 x3 - 5 x4 + 0.03 x5 + 0 x6 + 1000000 x7
Subject To
 r0: + 5 x4 - 5 x2 - 6 x6 - 1 x0 - 5 x5 + 4 x1 + 1 x7 = 34
 r1: + 7 x2 - 4 x5 + 4 x0 - 8 x4 - 3 x1 - 6 x3 >= -7
Bounds
 -3000 <= x0 <= 5
 -3000 <= x1 <= 3000
 0 <= x2 <= 1
 0 <= x3 <= 1
 -3000 <= x4 <= 3000
 0 <= x5 <= 3000
 -5 <= x6 <= -4
 0 <= x7 <= +inf
General
 x0 x1 x4 x6
End
