"""Build the inputs of the network that reads signals. Training and serving both call these."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..core.arrays import Floats32, known_mean
from ..core.calendar import Step
from ..core.signals import (
    DAYS_AFTER_INFECTION,
    SIGNAL_PERIODS,
    KnownSignal,
    SignalCourses,
    known_signal,
)
from .history import History
from .windows import WINDOWS

SIGNAL_INPUTS = 76
EVIDENCE = 15  # the first inputs are changes, of which the network takes a weighted sum
_LARGEST_CHANGE = 2.0
_LEADS = (-1, 0, 1, 2, 3)  # periods by which a signal may come before the target
_PEER_PERIODS = 2
_GAP_PERIODS = (3, 6, 13)


def build_signal_features(histories: Sequence[History], step: Step) -> Floats32:
    """Return a row of inputs for each signal of each history."""
    pairs = [(history, history.signals) for history in histories if history.signals]
    counts = [len(signals.names) for _, signals in pairs]
    targets = np.repeat([_target_changes(history) for history, _ in pairs], counts, axis=0)
    blocks = signal_feature_blocks(
        changes=np.concatenate([signals.changes for _, signals in pairs]),
        target=targets,
        peers=np.concatenate([_peer_changes(history, signals) for history, signals in pairs]),
        last_days=np.concatenate([signals.last_days for _, signals in pairs]),
        sizes=np.concatenate([signals.sizes for _, signals in pairs]),
    )
    kinds = [
        kind_features(known_signal(name), history.kind, step, is_level=history.is_level)
        for history, signals in pairs
        for name in signals.names
    ]
    inputs = np.concatenate([*blocks.values(), kinds], axis=1, dtype=np.float32)
    inputs[np.isnan(inputs)] = 0
    return inputs


def signal_feature_blocks(
    changes: Floats32, target: Floats32, peers: Floats32, last_days: Floats32, sizes: Floats32
) -> dict[str, Floats32]:
    """Return the inputs by name. `changes` and `target` are [row, period]."""
    changes, target, peers, last_days = (
        each.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE) for each in (changes, target, peers, last_days)
    )
    gaps = (changes - target)[:, -_GAP_PERIODS[-1] :]
    gaps[np.isnan(gaps)] = 0
    evidence = np.concatenate(
        [
            changes[:, -5:],
            last_days[:, None],
            target[:, -4:],
            (gaps[:, None] @ _gap_weights())[:, 0],
            peers,
        ],
        axis=1,
    )
    both = np.stack([changes, target], axis=1)
    jitter = np.abs(both[..., 1:] - both[..., :-1])
    is_known = ~np.isnan(changes)
    return {
        "changes of the signal, the target, their gap and the other places": evidence,
        "the same, compressed": np.arcsinh(6 * evidence) / 2,
        "what is unknown": np.isnan(evidence[:, [3, 4, 5, -1]]).astype(np.float32),
        "length": np.log1p(is_known.sum(axis=1, keepdims=True, dtype=np.float32)) - 3,
        "size": np.stack([np.minimum(sizes, 9) / 3 - 1, 2 * np.exp(-sizes / 2)], axis=1),
        "noise": np.log(known_mean(jitter[..., -6:]) + 0.02) + 1.5,
        "usual noise": np.log(known_mean(jitter) + 0.02) + 1.5,
        "past leads": _past_leads(both),
    }


@cache
def kind_features(
    signal: KnownSignal | None, target: KnownSignal | None, step: Step, *, is_level: bool
) -> Floats32:
    """Return which signal it is, and where it and the target stand after infection."""
    target_days = DAYS_AFTER_INFECTION.get(target) if target else None
    days = target_days or DAYS_AFTER_INFECTION["beds" if is_level else "cases"]
    lead = days - DAYS_AFTER_INFECTION[signal] if signal in DAYS_AFTER_INFECTION else 0
    return np.array(
        [
            *(signal == known for known in (*DAYS_AFTER_INFECTION, None)),
            *(step == each for each in WINDOWS),
            is_level,
            target_days is None,
            target == "deaths",
            days / 8 - 2,
            lead / 8,
            np.tanh(lead / 3),
        ],
        dtype=np.float32,
    )


def _target_changes(history: History) -> Floats32:
    periods = min(len(history.counts) // history.period, SIGNAL_PERIODS + 1)
    latest = history.counts[len(history.counts) - periods * history.period :]
    logs = np.log1p(latest.reshape(periods, history.period).sum(axis=1))
    changes = np.full(SIGNAL_PERIODS, np.nan, dtype=np.float32)
    if periods > 1:
        changes[1 - periods :] = logs[1:] - logs[:-1]
    return changes


def _peer_changes(history: History, signals: SignalCourses) -> Floats32:
    found = np.full((len(signals.names), _PEER_PERIODS), np.nan, dtype=np.float32)
    known = history.peers.signal_changes if history.peers else {}
    for row, name in zip(found, signals.names, strict=True):
        if len(known.get(name, ())) >= _PEER_PERIODS:
            row[:] = known[name][-_PEER_PERIODS:]
    return found


@cache
def _gap_weights() -> Floats32:
    """These turn changes of the gap into how far it stands from its mean over some periods."""
    ages = np.arange(_GAP_PERIODS[-1])[::-1, None]
    return np.asarray(np.maximum(1 - ages / np.array(_GAP_PERIODS), 0), dtype=np.float32)


def _past_leads(both: Floats32) -> Floats32:
    """Return the correlation and slope of the target's changes on the signal's, at each lead.

    `both` is [row, signal or target, period]. A short record counts for less.
    """
    changes = both[..., 1:] + both[..., :-1]  # over two periods, which halves the noise
    first, length = max(_LEADS), changes.shape[-1] + min(_LEADS)
    signal = np.stack([changes[:, 0, first - lead : length - lead] for lead in _LEADS], axis=1)
    target = changes[:, None, 1, first:length]
    is_known = ~np.isnan(signal + target)
    signal, target = np.where(is_known, signal, 0), np.where(is_known, target, 0)
    together = (signal * target).sum(axis=-1)
    signal_size, target_size = (signal**2).sum(axis=-1), (target**2).sum(axis=-1)
    count = is_known.sum(axis=-1, dtype=np.float32)
    correlation = together / np.sqrt(signal_size * target_size + 1e-6) * count / (count + 4)
    slope = (together / (signal_size + 0.05)).clip(-2, 2)
    # The differences between neighbouring leads tell which of the two series comes first.
    order = 6 * (correlation[:, 1:] - correlation[:, :-1])
    return np.concatenate([2 * correlation, order, slope], axis=1)
