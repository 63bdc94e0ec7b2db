import numpy as np

Text = bytes | memoryview

def whole_records(text: Text, separator: int) -> tuple[int, int]: ...
def read_record(text: Text, at: int, separator: int) -> tuple[list[str], int]: ...
def read_column(text: Text, separator: int, column: int, rows: int) -> list[str]: ...
def read_numbers(
    text: Text, separator: int, column: int, rows: int, marks: int
) -> tuple[np.ndarray, bool, dict[int, str]]: ...
def read_cells(text: Text, separator: int, width: int) -> list[str]: ...
def scan(
    text: Text,
    separator: int,
    width: int,
    padded_width: int,
    x_column: int,
    y_column: int,
    marks: int,
    new_separator: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
