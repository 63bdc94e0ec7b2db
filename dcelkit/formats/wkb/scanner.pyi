import numpy as np

class Scanner:
    has_z: bool
    has_m: bool
    has_surface: bool
    has_curve: bool
    feature_start: np.ndarray
    faulty: np.ndarray
    def __init__(self, data: bytes | np.ndarray, start: np.ndarray, stop: np.ndarray) -> None: ...
    def points_read(self) -> tuple[np.ndarray, np.ndarray | None]: ...
    def paths_read(self) -> tuple[np.ndarray, np.ndarray]: ...
