NAME          ranged
OBJSENSE
    MAX
ROWS
 N  obj
 G  load
 G  pair
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj       4
    x         load      2
    x         pair      -1
    MARKER    'MARKER'                 'INTEND'
    y         obj       1
    y         load      2
    y         pair      4
RHS
    RHS       obj       -1
    RHS       load      2.5
    RHS       pair      -1
RANGES
    RNG       load      4.5
BOUNDS
 UP BND       x         5
ENDATA
