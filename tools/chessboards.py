"""Drawn chessboards, seen through a known lens."""

from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from ..core.io.images import write_png

BOARD_FOCAL, BOARD_K1 = 500.0, -0.2


def write_boards(folder: Path, count: int = 8) -> Path:
    """9 x 6 inner corners in pictures of 640 x 480, through a lens with barrel distortion."""
    matrix = np.array([[BOARD_FOCAL, 0, 319.5], [0, BOARD_FOCAL, 239.5], [0, 0, 1]])
    pixels = np.mgrid[:480, :640][::-1].reshape(2, -1).T.astype(float)
    rays = cv2.undistortPoints(pixels[:, None], matrix, np.array([BOARD_K1, 0, 0, 0]))[:, 0]
    rays = np.column_stack([rays, np.ones(len(rays))])
    for index, angle in enumerate(np.arange(count) * 2.4):
        turn = Rotation.from_rotvec([0.5 * np.cos(angle), 0.5 * np.sin(angle), 0]).as_matrix()
        x, y, w = np.linalg.solve(np.column_stack([turn[:, :2], [np.sin(angle), np.cos(angle), 13]]), rays.T)
        squares = np.clip(25 * np.sin(np.pi * x / w) * np.cos(np.pi * y / w), -25, 25)
        grey = np.where((np.abs(x / w) < 5) & (np.abs(y / w) < 3.5), 128 + 110 * np.tanh(squares / 2), 238)
        write_png(np.dstack([grey.reshape(480, 640).astype(np.uint8)] * 3), folder / f"board{index}.png")
    return folder
