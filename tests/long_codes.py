"""The check matrices of long codes that correct one or two errors."""

import numpy as np


def line_and_column(bits):
    """NAND flash's Hamming code: for each bit of the address, the parity of both halves of the data."""
    address = np.arange(bits) >> np.arange((bits - 1).bit_length())[:, None] & 1
    halves = np.stack([1 - address, address], axis=1).reshape(-1, bits)
    return np.hstack([halves, np.eye(len(halves), dtype=int)])
