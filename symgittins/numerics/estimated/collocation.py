"""The Riccati equation of a diffusion and the mean reward under its index measure, by spectral collocation.

With p = 2 drift/σ² and k = 2q/σ², the decay A = -φ'/φ of the decreasing solution and the mean G of the reward R obey

    A' = A² - p A - k,        A G' = k (G - R).

Both forget their starting values on the way down, so they are solved from a reflecting barrier, real or far away.
Collocation is implicit, so stiffness costs nothing. The code works on arrays of floats and of Decimals alike, and
imports nothing but NumPy: exported modules carry a copy.
"""

from collections.abc import Callable
from typing import Any

import numpy as np


class _Collocation:
    """Panels from the top downwards. Columns: A, G, log φ and log(φ/s'), the last two from the top of the panel.

    `coefficients(x)` gives p, k and R. `barrier` is the upper barrier or None. `nodes` are Chebyshev points from
    1 to -1 and set the number type. Failure is an ArithmeticError.
    """

    def __init__(self, coefficients: Callable[..., Any], barrier: Any, kinks: Any, nodes: Any, tolerance: Any) -> None:
        self.coefficients, self.barrier, self.kinks = coefficients, barrier, sorted(kinks)
        self.nodes, self.tolerance, self.one = nodes, tolerance, nodes[0]
        n = len(nodes) - 1
        halves = np.array([self.one / 2] + [self.one] * (n - 1) + [self.one / 2])
        self.weights = halves * np.array([(-1) ** j for j in range(n + 1)])
        slopes = np.outer(1 / self.weights, self.weights) / (nodes[:, None] - nodes + np.eye(n + 1, dtype=int))
        self.slopes = (slopes - np.diag(slopes.sum(axis=1)))[1:, 1:]
        self.rough_slopes = self.slopes.astype(float)
        chebyshev = [nodes * 0 + 1, nodes]
        for _ in range(n - 1):
            chebyshev.append(2 * nodes * chebyshev[-1] - chebyshev[-2])
        self.tail = np.array(chebyshev[-3:]) * halves * 2 / n
        self.panels: list[Any] = []

    def _solve(self, diagonal: np.ndarray, right: np.ndarray, accuracy: Any) -> np.ndarray:
        """(slopes - diag(diagonal)) u = right. For Decimals, a float solution is refined to this accuracy."""
        matrix = self.rough_slopes - np.diag(diagonal.astype(float))
        sizes = np.abs(matrix).max(axis=1)
        if right.dtype != object:
            return np.linalg.solve(matrix / sizes[:, None], right / sizes)
        inverse, result, rest = np.linalg.inv(matrix / sizes[:, None]) / sizes, 0 * right, right
        for _ in range(200):
            unit = np.abs(rest).max() or self.one
            step = np.array([*map(type(unit), inverse @ (rest / unit).astype(float))]) * unit
            result = result + step
            if np.abs(step).max() <= np.abs(result).max() * accuracy * 10**8:
                return result
            rest = right - self.slopes @ result + diagonal * result
        raise ArithmeticError("the differential equation of the diffusion is too ill-conditioned")

    def _at(self, points: np.ndarray) -> list[np.ndarray]:
        return [value + 0 * points for value in self.coefficients(points)]

    def _frozen(self, x: Any) -> tuple[Any, Any, Any, Any]:
        """If the coefficients stayed as at x: A, the rates at which A and G forget, and R."""
        p, k, reward = (value[0] for value in self._at(np.array([x])))
        root = np.sqrt(p * p + 4 * k)
        decay = (p + root) / 2 if p > 0 else 2 * k / (root - p)
        return decay, root, k / decay, reward

    def _panel(self, top: Any, low: Any, decay: Any, mean: Any) -> tuple[Any, Any]:
        """The four columns at the nodes, and the relative error; None if Newton's method fails."""
        half = (top - low) / 2
        points = (top + (self.nodes - 1) * half)[1:]
        points[-1] = low + (abs(low) + half) * self.tolerance / 8 if low in self.kinks else low
        p, k, reward = self._at(points)
        rise, size, last = 0 * points, self.one, None
        for _ in range(16):
            a, accuracy = decay + rise, max(size * size, self.tolerance / 100 / min(size, self.one))
            step = self._solve(half * (2 * a - p), half * (a * (a - p) - k) - self.slopes @ rise, accuracy)
            rise = rise + step
            size = np.abs(step).max() / np.abs(decay + rise).max()
            settled = size * max(size, min(accuracy, self.one / 10**8)) < self.tolerance / 100
            if settled or (last is not None and not size < 2 * last):
                break
            last = size
        a = decay + rise
        if not (settled and a.min() > 0):
            return None, None
        gain = self._solve(half * k / a, half * k / a * (mean - reward), self.tolerance / 1000)
        rows = np.array([[0 * mean, *rise], [0 * mean, *gain], [0 * mean, *a], [0 * mean, *(a - p)]])
        sizes = np.abs(rows[:2] + np.array([[decay], [mean]])).max(axis=1) + self.tolerance**20
        return rows, (np.abs(rows[:2] @ self.tail.T).max(axis=1) / sizes).max()

    def _descend(self, panels: list[Any], state: Any, goal: Any, rough_above: Any = None) -> Any:
        """Add panels down to `goal`. A state is (x, A, G, the next width)."""
        x, decay, mean, width = state
        for _ in range(20_000):
            if x <= goal:
                return x, decay, mean, width
            low = max([x - width] + [kink for kink in self.kinks if kink < x] + [goal - (1 + abs(goal)) / 16])
            low = goal if rough_above is not None and low < goal else low
            rows, error = self._panel(x, low, decay, mean)
            allowed = self.one / 10**4 if rough_above is not None and low > rough_above else self.tolerance
            narrow = x - low < 16 * self.tolerance * (abs(x) + self.tolerance)
            if rows is not None and (error <= allowed or (narrow and error <= 10)):
                panels.append([x, low, decay, mean, rows, None])
                room = float((allowed / (error + allowed / 10**30)) ** (self.one / len(self.nodes))) * 0.88
                growth = int(100 * min(max(room, 1.3 if error * 8 < allowed and rows.dtype != object else 0.7), 2))
                width = max((x - low) * growth / 100, width if x - low < width / 2 else 0)
                x, decay, mean = low, decay + rows[0, -1], mean + rows[1, -1]
            elif narrow:
                break
            else:
                width = (x - low) * (7 if rows is not None and error < 1000 * allowed else 4) / 10
        raise ArithmeticError("the differential equation of the diffusion could not be solved")

    def _start(self, x: Any, distance: Any) -> tuple[Any, Any]:
        """A and G at an artificial barrier. If k falls faster than exp(-∫p), the end reflects, and A is like k."""
        decay, stiffness, _, reward = self._frozen(x + distance)
        (p, _), (k, further), _ = self._at(np.array([x + distance, x + distance + 8]))
        if p > 0 and k * 10**12 < p * p:
            if not further > 0:
                return 0 * decay, reward
            room = type(self.one)(np.log(float(min(k / further, self.one * 10**300))) / 8) - p
            if 0 < room * 3000 < p:
                raise ArithmeticError("the diffusion is nearly absorbed at the end of its state space")
            if room > 0:
                return k / room, reward
        return decay if stiffness * (distance + abs(x)) > 10**5 else 0 * decay, reward

    def _from_afar(self, x: Any) -> Any:
        """The state at x, once moving an artificial barrier further out no longer changes it."""
        far, forgotten, needed = x, 0.0, -float(np.log(float(self.tolerance ** (self.one / 64)))) * 64
        while forgotten < needed and far - x < 50 * (1 + abs(x)):
            rate = min(rates := self._frozen(far)[1:3])
            if rate * 10**8 < self.tolerance * max(rates):  # nothing more is forgotten beyond
                break
            step = min(4 / rate, (1 + abs(far)) / 4)
            far, forgotten = far + step, forgotten + float(rate * step)
        distance, last = max(far - x, abs(x) / 10**6) * 4 / 3, None
        misses: list[Any] = []
        for attempt in range(40):
            start, reward = self._start(x, distance)
            panels: list[Any] = []
            state = self._descend(panels, (x + distance, start, reward, distance / 8), x, x + distance * 3 / 4)
            if last:
                scale = abs(panels[-1][3]) + abs(state[2]) or 1
                miss = max(abs(state[1] - last[1]) / state[1], abs(state[2] - last[2]) / scale) / self.tolerance / 20
                if miss < 1:
                    return state
                misses.append((np.log2(float(last[0])), 64 * np.log2(float(miss ** (self.one / 64)))))
            last, growth = (distance, *state[1:3]), 2 ** max(attempt - 4, 0)
            if distance > 50 * (1 + abs(x)) and misses[1:] and misses[-1][1] < misses[-2][1]:
                (a, before), (b, now) = misses[-2:]  # the error falls like a power: go straight to where it will do
                ahead = b + now * (b - a) / (before - now) - np.log2(float(distance))
                growth = max(growth, 2 ** int(np.clip(ahead + 1, 2, 40)))
            distance = distance * 3 / 2 * growth
        raise ArithmeticError("the far end of the state space does not cease to matter")

    def cover(self, low: Any, high: Any) -> list[Any]:
        """Panels that cover [low, high], each a list: top, bottom, A and G at the top, columns, their integrals."""
        panels = list(self.panels)
        if panels and (high <= panels[0][0] or self.barrier is not None):
            top, bottom, decay, mean, rows, _ = panels[-1]
            state = (bottom, decay + rows[0, -1], mean + rows[1, -1], top - bottom)
        elif self.barrier is None:
            ahead = max((1 + abs(high)) / 16, (high - panels[-1][1]) / 2 if panels else 0)  # so as to start anew rarely
            panels, state = [], self._from_afar(max([high + ahead, *self.kinks]))
        else:
            inside = self.barrier - (1 + abs(self.barrier)) * self.tolerance / 8
            state = (self.barrier, 0 * self.one, self._frozen(inside)[3], self.one)
        self._descend(panels, state, min(low, state[0] - (0 if panels else (1 + abs(state[0])) * self.tolerance * 64)))
        self.panels = panels
        return panels

    def _locate(self, panels: list[Any], x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The panel of each x, and the weights that interpolate there."""
        tops, bottoms = (np.array([panel[j] for panel in panels]) for j in (0, 1))
        which = np.minimum(np.searchsorted(-bottoms, -x), len(panels) - 1)
        gaps = (1 + 2 * (x - tops[which]) / (tops - bottoms)[which])[:, None] - self.nodes
        shares = self.weights / np.where(gaps == 0, self.tolerance**3, gaps)
        return which, shares / shares.sum(axis=1)[:, None]

    def value(self, column: int, x: np.ndarray) -> np.ndarray:
        """A (column 0) or G (column 1)."""
        panels = self.cover(x.min(), x.max())
        which, shares = self._locate(panels, x)
        used = panels[which.min() : which.max() + 1]
        starts, rows = np.array([panel[2 + column] for panel in used]), np.array([panel[4][column] for panel in used])
        return starts[which - which.min()] + (shares * rows[which - which.min()]).sum(axis=1)

    def log_ratio(self, column: int, x: np.ndarray, origin: np.ndarray) -> np.ndarray:
        """log of φ(x)/φ(origin) (column 2), or the same for φ/s' (column 3)."""
        panels = self.cover(min(x.min(), origin.min()), max(x.max(), origin.max()))
        for panel in (panel for panel in panels if panel[5] is None):
            half = (panel[0] - panel[1]) / 2
            panel[5] = [
                np.append(0 * half, -half * self._solve(0 * row[1:], row[1:], self.tolerance / 1000))
                for row in panel[4][2:]
            ]
        rows = np.array([panel[5][column - 2] for panel in panels])
        offsets = np.cumsum(np.append(0 * self.one, rows[:-1, -1]))
        lost = np.cumsum(np.append(0 * self.one, rows[:-1, -1] - np.diff(offsets)))  # what rounding took from them
        (i, here), (j, there) = self._locate(panels, x), self._locate(panels, origin)
        return (
            (offsets[i] - offsets[j])
            + (lost[i] - lost[j])
            + (here * rows[i]).sum(axis=1)
            - (there * rows[j]).sum(axis=1)
        )
