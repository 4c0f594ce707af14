"""Split the training sets into folds, one for each network, which learns without that fold.

So the networks err differently, and every set has a network that has not seen it. Calibration and
the scores on training sets come from that network's forecasts.
"""

import re
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from service.core.arrays import Integers
from service.engine.weights_store import NETWORKS, only_network
from training.datasets import DataSet
from training.examples import RowsT
from training.scenes import SIMULATIONS

FOLDS = range(NETWORKS)
# Sets that count the same people in the same years are left out together.
_FAMILIES = (
    r"occupancy/italy|covid_italy|outbreaks/|ebola|flu_europe|rsv_europe",
    r"occupancy/us_states|covid_us|covid_new_york|hubs/(flusight|us_covid)|ili_us|flu_us",
    r"covid_hospital_france|covid_france|covid_national",
    r"cases/|hubs/eu|covid_europe|covid_uk",
)


def fold_of(name: str) -> int:
    """Any other set goes with all the sets of its disease, which is the first word of its name."""
    families = (fold for fold in FOLDS if re.search(_FAMILIES[fold], name))
    disease = name.removeprefix("signals/").split("_")[0]
    return next(families, zlib.crc32(disease.encode()) % len(FOLDS))


def folds_of(sources: NDArray[np.str_]) -> Integers:
    """Return the fold of each example. A simulation has -1, since no fit leaves it out."""
    names, indexes = np.unique(sources, return_inverse=True)
    folds = [-1 if name in SIMULATIONS else fold_of(name) for name in names.tolist()]
    return np.array(folds, dtype=np.int64)[indexes]


def seen_by(network: int, examples: RowsT) -> RowsT:
    return examples[folds_of(examples.sources) != network]


def left_out(sets: Iterable[DataSet]) -> Iterator[DataSet]:
    """Yield each training set while the network in use is the one that has not seen it.

    So each set must be used inside the loop. Test sets are not yielded.
    """
    training = [each for each in sets if not each.is_test]
    for fold in FOLDS:
        with only_network(fold):
            yield from (each for each in training if fold_of(each.name) == fold)
