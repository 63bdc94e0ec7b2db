import numpy as np

class Pieces:
    def __init__(self, text: bytes | np.ndarray, start: np.ndarray, stop: np.ndarray) -> None: ...

def answer_rows(
    rows: Pieces,
    point: np.ndarray,
    feature_id: np.ndarray,
    face_id: np.ndarray,
    locations: Pieces,
    location: np.ndarray,
    attributes: Pieces,
    separator: int,
) -> bytes: ...
