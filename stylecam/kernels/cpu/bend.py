"""Bending one face onto another."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Places, Plane, X, Y
from stylecam.kernels.cpu.launch import inlined, kernel

SOFTENING = 1e-4  # squared face sizes: keeps a handle's weight finite at the handle itself
# Added to the handles' variance, so that far from them the fit leans towards a plain shift
LEAST_STIFFNESS, STIFFENING = 1e-4, 0.02  # a constant, and a share of the squared distance to their middle


@inlined
def _gather(
    weight: Floats, across: Floats, down: Floats, value: float, plain: Floats, by_x: Floats, by_y: Floats
) -> None:
    for j in range(len(weight)):
        plain[j] += weight[j] * value
        by_x[j] += weight[j] * value * across[j]
        by_y[j] += weight[j] * value * down[j]


@kernel("f4[:,::1], f4[:,::1], f4[:,::1], f4[:,::1], f4[:,:,::1]")
def deform(first: int, step: int, xs: Plane, ys: Plane, handles: Places, goals: Places, out: Places) -> None:
    """Affine moving least squares (Schaefer et al. 2006): where each point goes if `handles` go to `goals`.

    Coordinates are in face sizes. Sums run along a row of points, one handle at a time, so that they vectorise;
    taking them about the point itself, and fitting the handles' displacement, keeps them within float32.
    """
    count = xs.shape[1]
    sums = np.empty((12, count), np.float32)
    w, wx, wy, wxx, wxy, wyy = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    wu, wv, wxu, wyu, wxv, wyv = sums[6], sums[7], sums[8], sums[9], sums[10], sums[11]
    weight, across, down = np.empty(count, np.float32), np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(first, xs.shape[0], step):
        sums[:] = 0
        row_x, row_y = xs[i], ys[i]
        for h in range(len(handles)):
            hx, hy = handles[h, X], handles[h, Y]
            u, v = goals[h, X] - hx, goals[h, Y] - hy
            for j in range(count):
                across[j], down[j] = hx - row_x[j], hy - row_y[j]
            for j in range(count):
                squared = across[j] * across[j] + down[j] * down[j] + np.float32(SOFTENING)
                weight[j] = np.float32(1) / (squared * squared)
            _gather(weight, across, down, np.float32(1), w, wx, wy)
            _gather(weight, across, down, u, wu, wxu, wyu)
            _gather(weight, across, down, v, wv, wxv, wyv)
            for j in range(count):
                wxx[j] += weight[j] * across[j] * across[j]
                wxy[j] += weight[j] * across[j] * down[j]
                wyy[j] += weight[j] * down[j] * down[j]
        for j in range(count):
            total = np.float64(w[j])
            x, y, u, v = wx[j] / total, wy[j] / total, wu[j] / total, wv[j] / total
            stiffness = LEAST_STIFFNESS + STIFFENING * (x * x + y * y)
            xx, xy, yy = wxx[j] / total - x * x + stiffness, wxy[j] / total - x * y, wyy[j] / total - y * y + stiffness
            a, b = (xy * y - yy * x) / (xx * yy - xy * xy), (xy * x - xx * y) / (xx * yy - xy * xy)
            out[i, j, X] = row_x[j] + u + a * (wxu[j] / total - x * u) + b * (wyu[j] / total - y * u)
            out[i, j, Y] = row_y[j] + v + a * (wxv[j] / total - x * v) + b * (wyv[j] / total - y * v)
