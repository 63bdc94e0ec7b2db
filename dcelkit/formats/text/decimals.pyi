POINT: int
COMMA: int
