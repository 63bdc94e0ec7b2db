import numpy as np

from dcelkit.formats.text.splice import Texts

class PointLines:
    def __init__(self, block: bytes | memoryview, lines: int) -> None: ...
    def read(self) -> tuple[np.ndarray, np.ndarray, dict[str | None, Texts]] | None: ...
