"""Peak responses of linear oscillators to a piecewise-linear ground acceleration.

With the pole λ = −ζω + iω_d, the complex state z' = λz − a(t) holds the whole motion: the relative
displacement, the relative velocity and the absolute acceleration are Im(λᵏ z) / ω_d for k = 0, 1 and 2.
Its exact step is the recurrence of Nigam and Jennings. Two things make it quick in numpy:

- The record is cut into blocks. The response within a block is a fixed matrix times the block's samples
  and its starting state, so only the starting states need a recurrence.
- The same matrix bounds the response within a block. A block whose bound is below a value already reached
  cannot hold the peak, and is never evaluated. The result is that of evaluating them all.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from damcalc.arrays import Floats, Ints

Complexes = NDArray[np.complexfloating]

POINTS_PER_PERIOD = 10
_BLOCK = 16  # time steps in a block
_GROUP = 16  # oscillators evaluated on the same blocks
# These three bound the memory, whatever the length of the record and the number of periods.
_STRETCH = 512 * _BLOCK  # time steps in hand at once
_BANK = 512  # sub-steps a time step, summed over the oscillators in hand at once
_OUTPUTS = 2**16  # responses in hand at once


class _Group(NamedTuple):
    """Neighbouring oscillators with the same number of sub-steps."""

    members: slice
    sub_steps: int
    matrices: Floats
    """For each member: (a block's samples, Re and Im of its starting state) to its response in the block."""


class _Bank(NamedTuple):
    """What is known of a set of oscillators before the record is seen."""

    groups: list[_Group]
    to_end: Floats
    """A block's samples to the state at its end, from rest; Re and Im side by side."""
    decay: Complexes
    """The factor on the state over one block."""
    sample_gain: Floats
    """The largest response in a block whose samples are at most 1, from rest."""
    real_gain: Floats
    """The largest response in a block to a starting state of 1."""


def sub_steps(dt: float, periods: Floats) -> Ints:
    """The number of parts, ceil(10 dt / T), into which each time step is cut.

    >>> sub_steps(0.02, np.array([0.01, 0.04, 0.15, 0.2, 3.0])).tolist()
    [20, 5, 2, 1, 1]
    """
    # Without the margin, a quotient of 5.000000000000001 would count as 6.
    return np.ceil(POINTS_PER_PERIOD * dt / periods * (1 - 1e-12)).astype(np.intp)


def peaks(acceleration: Floats, dt: float, periods: Floats, damping: float, derivative: int) -> Floats:
    """The largest |Im(λᵏ z)| / ω_d, with k = `derivative`, for each of `periods`, which must rise."""
    found = np.zeros(periods.size)
    batches = np.cumsum(sub_steps(dt, periods)) // _BANK
    for batch in _runs(batches, periods.size):
        bank = _bank(dt, periods[batch].tobytes(), damping, derivative)
        state = np.zeros_like(bank.decay)
        for start in range(0, acceleration.size - 1, _STRETCH):
            state = _raise_peaks(found[batch], bank, acceleration[start : start + _STRETCH + 1], state)
    return found


def _runs(labels: Ints, longest: int) -> Iterator[slice]:
    """The runs of equal labels, cut to at most `longest`."""
    edges = [*np.flatnonzero(np.diff(labels, prepend=-1)).tolist(), labels.size]
    for start, stop in pairwise(edges):
        for first in range(start, stop, longest):
            yield slice(first, min(first + longest, stop))


def _step(poles: Complexes, dt: float, part: Floats) -> tuple[Complexes, Complexes, Complexes]:
    """The state after `part` of a time step, as factors on the state and on the two samples around it."""
    time = dt * part
    x = poles[:, None] * time
    small = np.abs(x) < 1e-3  # here (eˣ − 1 − x) / x² would lose its digits
    safe = np.where(small, 1, x)
    series = 1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))
    ramp = np.where(small, series, (np.expm1(safe) - safe) / safe**2)
    later = (-time * part * ramp).astype(np.complex128)
    return np.exp(x), -time * (1 + x * ramp) - later, later


@lru_cache(maxsize=24)
def _bank(dt: float, packed_periods: bytes, damping: float, derivative: int) -> _Bank:
    """Cached, because a set of records has few time steps and one list of periods."""
    periods = np.frombuffer(packed_periods)
    poles = 2 * np.pi / periods * complex(-damping, np.sqrt(1 - damping**2))
    scale = (poles**derivative / poles.imag)[:, None]

    # states[p, i, j]: the state of oscillator p at sample j of a block, for a unit of input i.
    states = np.zeros((periods.size, _BLOCK + 3, _BLOCK + 1), dtype=np.complex128)
    states[:, -2:, 0] = 1, 1j
    carry, earlier, later = _step(poles, dt, np.ones(1))
    driven = scale * np.hstack([earlier, later])
    for j in range(_BLOCK):
        states[:, :, j + 1] = carry * states[:, :, j]
        states[:, j : j + 2, j + 1] += driven

    counts = sub_steps(dt, periods)
    steps = np.arange(_BLOCK)
    groups = []
    for members in _runs(counts, _GROUP):
        count = int(counts[members.start])
        carry, earlier, later = _step(poles[members], dt, np.arange(1, count + 1) / count)
        response = (states[members, :, :-1, None] * carry[:, None, None, :]).imag.copy()
        response[:, steps, steps] += (scale[members] * earlier).imag[:, None]
        response[:, steps + 1, steps] += (scale[members] * later).imag[:, None]
        groups.append(_Group(members, count, response.reshape(-1, _BLOCK + 3, _BLOCK * count)))
    return _Bank(
        groups,
        to_end=np.ascontiguousarray(states[:, :-2, -1].T).view(np.float64),
        decay=states[:, -2, -1].copy(),
        sample_gain=np.concatenate([np.abs(g.matrices[:, :-2]).sum(axis=1).max(axis=1) for g in groups]),
        real_gain=np.concatenate([np.abs(g.matrices[:, -2]).max(axis=1) for g in groups]),
    )


def _block_states(bank: _Bank, blocks: Floats, first: Complexes) -> Complexes:
    """The state at the start of each block, and after the last.

    `blocks` comes in rows. All the rows are run from rest side by side, and then each is given the state
    that the row before it leaves: about 2√n passes of the loop for n blocks.
    """
    rows, width, _ = blocks.shape
    states = np.empty((rows * width + 1, first.size), dtype=np.complex128)
    states[0] = first
    ends = states[1:].reshape(rows, width, -1)
    np.matmul(blocks, bank.to_end, out=ends.view(np.float64))
    for column in range(1, width):
        ends[:, column] += bank.decay * ends[:, column - 1]
    decays = np.cumprod(np.broadcast_to(bank.decay, (width, first.size)), axis=0)
    for row in range(rows):
        ends[row] += decays * states[row * width]
    return states


def _raise_peaks(found: Floats, bank: _Bank, samples: Floats, first: Complexes) -> Complexes:
    """Raise `found` to the peaks within one stretch of the record, and return the state after it."""
    count = -(-(samples.size - 1) // _BLOCK)
    width = isqrt(count)
    rows = -(-count // width)
    padded = np.zeros(rows * width * _BLOCK + 1)
    padded[: samples.size] = samples
    blocks = sliding_window_view(padded, _BLOCK + 1)[::_BLOCK].copy()
    states = _block_states(bank, blocks.reshape(rows, width, -1), first)

    bound = np.abs(states[:count].imag)
    np.maximum(found, bound.max(axis=0), out=found)
    bound += bank.real_gain * np.abs(states[:count].real)
    bound += bank.sample_gain * np.abs(blocks[:count]).max(axis=1)[:, None]
    may_hold_peak = np.logical_or.reduceat(bound > found, [g.members.start for g in bank.groups], axis=1)

    last_steps = samples.size - 1 - (count - 1) * _BLOCK
    for (members, parts, matrices), wanted in zip(bank.groups, may_hold_peak.T, strict=True):
        candidates = np.flatnonzero(wanted)
        at_once = max(1, _OUTPUTS // (len(matrices) * _BLOCK * parts))
        for start in range(0, candidates.size, at_once):
            chosen = candidates[start : start + at_once]
            inputs = np.empty((len(matrices), chosen.size, _BLOCK + 3))
            inputs[:, :, :-2] = blocks[chosen]
            inputs[:, :, -2:].view(np.complex128)[:, :, 0] = states[chosen, members].T
            response = inputs @ matrices
            if chosen[-1] == count - 1:
                response[:, -1, last_steps * parts :] = 0  # the record has ended
            np.maximum(found[members], np.abs(response, out=response).max(axis=(1, 2)), out=found[members])
    return states[count]
