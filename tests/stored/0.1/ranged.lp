\Problem name: ranged
Maximize
 obj: + 4 x + y + 1
Subject To
 load: + 2 x + 2 y >= 2.5
\ the upper side of the same row
 load_upper: + 2 x + 2 y <= 7
 pair: - x + 4 y >= -1
Bounds
 0 <= x <= 5
Generals
 x
End
