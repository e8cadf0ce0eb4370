"""Models that cover a path or a grid, each made when it is first needed, and then kept."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from threading import RLock

import numpy as np

from .._match.nearest import assign
from .._match.table import blocks
from .._progress import pulse
from .._types import Array, Complex, Index, Mask, Real
from .choice import Chosen, Offers, choose
from .models import Estimate, Local, Models

_KEPT_BYTES = 1 << 27  # of models; beyond it they are dropped, and made again when needed
_BATCH = 4096  # values whose models are made at a time
_SKEW = np.exp(0.02j)  # past a branch point both ways are equally near, and this turn takes one
_LOCK = RLock()  # the explorer draws from one thread while it analyses in another


class Cover(ABC):
    """A model of each column in each cell, and of its cluster where that is better."""

    def __init__(self, cells: int, n: int, exact: bool, clusters: bool = True) -> None:
        self.exact, self._n, self._clusters = exact, n, clusters
        self._size = np.zeros((2, cells, n), np.int8)  # alone, and in a cluster; 0 if not made yet
        self._which = np.zeros((2, cells, n), np.int32)
        self._models: dict[int, Models] = {}

    @abstractmethod
    def _offers(self, cell: Index, column: Index, unsettled: Callable[[], Index]) -> Offers:
        """The windows to try for these items, the likeliest first."""

    @abstractmethod
    def _sheet(
        self, local: Local, every: Complex, which: Index, cell: Index, column: Index, alpha: Array
    ) -> Index:
        """Which of ``every`` root of a cluster is that of the column."""

    def _adopt(self, chosen: Chosen, cell: Index, column: Index, first: int) -> None:  # noqa: B027
        """Prepare for `_sheet`. The new models of that size are numbered from ``first``."""

    def evaluate(self, cell: Index, column: Index, alpha: Array, derivative: int = 0) -> Estimate:
        """The value or the derivative of each column at its alpha, which lies in its cell."""
        return self._evaluate(cell, column, alpha, derivative)[0]

    def _evaluate(
        self, cell: Index, column: Index, alpha: Array, derivative: int
    ) -> tuple[Estimate, Real]:
        """Also the gap to the nearest other mode of the cluster, if there is one."""
        found, gap = Estimate.unknown(len(cell)), np.empty(len(cell))
        with _LOCK:
            for part in self._batches(cell, column):
                at = cell[part], column[part], alpha[part]
                alone = self._of_kind(0, *at, derivative)[0]
                cluster, gap[part] = self._of_kind(1, *at, derivative)
                # A cluster knows more, but is ill-conditioned where its modes cross.
                with np.errstate(invalid="ignore"):
                    denied = np.abs(alone.values - cluster.values) > alone.errors + cluster.errors
                use_cluster = denied | (cluster.errors < alone.errors)
                found.values[part] = np.where(use_cluster, cluster.values, alone.values)
                found.errors[part] = np.where(use_cluster, cluster.errors, alone.errors)
        return found, gap

    def best(self, cell: int, column: int) -> Models | None:
        """The one model of a column's cluster in a cell, or else of the column alone."""
        with _LOCK:
            self._make(np.array([cell]), np.array([column]))
            for kind in (1, 0):
                if (size := self._size[kind, cell, column]) > 0:
                    return self._models[size].take(
                        self._which[kind, cell, [column]].astype(np.intp)
                    )
        return None

    def _batches(self, cell: Index, column: Index) -> Iterator[Index]:
        """The items, a few cells at a time, with their models made."""
        order = np.argsort(cell, kind="stable")
        for part in blocks(len(order), 4):
            if sum(models.p.nbytes for models in self._models.values()) > _KEPT_BYTES:
                self._size[:], self._models = 0, {}
            self._make(cell[order[part]], column[order[part]])
            yield order[part]

    def _make(self, cell: Index, column: Index) -> None:
        items = np.unique((cell * self._n + column)[self._size[0, cell, column] == 0])
        for first in range(0, len(items), _BATCH):
            pulse()
            self._keep(*np.divmod(items[first : first + _BATCH], self._n))

    def _keep(self, cell: Index, column: Index) -> None:
        by_size = defaultdict(list)
        offers = partial(self._offers, cell, column)
        for chosen in choose(column, offers, self.exact, self._clusters):
            by_size[chosen.models.size].append(chosen)
        self._size[:, cell, column] = -1
        for size, parts in by_size.items():
            offsets = np.cumsum([0] + [len(part.members) for part in parts])
            chosen = Chosen(
                np.concatenate([part.items for part in parts]),
                Models.joined([part.models for part in parts]),
                np.concatenate([part.which + k for part, k in zip(parts, offsets, strict=False)]),
                np.concatenate([part.members for part in parts]),
                np.concatenate([part.owner for part in parts]),
            )
            earlier = [self._models[size]] if size in self._models else []
            first = sum(len(models.p) for models in earlier)
            if size > 1:
                self._adopt(chosen, cell, column, first)
            self._models[size] = Models.joined([*earlier, chosen.models])
            at = int(size > 1), cell[chosen.items], column[chosen.items]
            self._size[at], self._which[at] = size, first + chosen.which

    def _of_kind(
        self, kind: int, cell: Index, column: Index, alpha: Array, derivative: int
    ) -> tuple[Estimate, Real]:
        found, sizes = Estimate.unknown(len(cell)), self._size[kind, cell, column]
        gap = np.full(len(cell), np.inf)
        for size in np.unique(sizes[sizes > 0]).tolist():
            some = np.flatnonzero(sizes == size)
            which = self._which[kind, cell[some], column[some]].astype(np.intp)
            if size > 2:
                order = np.lexsort((alpha[some].real, which))
                some, which = some[order], which[order]
            at = cell[some], column[some], alpha[some]
            local = Local(self._models[size], which, at[2], derivative)
            every = local.roots()
            sheet = self._sheet(local, every, which, *at) if kind else np.zeros_like(which)
            found.values[some], found.errors[some] = local.estimate(every, sheet)
            if kind:
                apart = np.sort(np.abs(every - every[np.arange(len(some)), sheet, None]), axis=1)
                gap[some] = apart[:, 1] * self._models[size].unit[which]
        return found, gap


def nearest_order(guides: Complex, values: Complex) -> Index:
    """For each row, which of the ``values`` continues each of as many ``guides``."""
    mean = guides.mean(axis=1, keepdims=True)
    turned = (guides - mean) * _SKEW + values.mean(axis=1, keepdims=True)
    cost = np.nan_to_num(np.abs(turned[:, :, None] - values[:, None]) ** 2)
    order = cost.argmin(axis=2)
    clash = (np.diff(np.sort(order, axis=1), axis=1) == 0).any(axis=1)
    order[clash] = assign(cost[clash])
    return np.asarray(order)


def rival_distance(here: Complex, there: Complex, doubted: Mask) -> Real:
    """For each doubtful link of some edges ``(edges, n)``, how far off the other outcome may be.

    Its rivals are the doubtful links that come within reach of it, or else the nearest one. A link
    that is in doubt all by itself is a kink, which its model's error allows for.
    """
    distance = np.zeros(here.shape)
    edge, own = np.nonzero(doubted & ~np.isnan(here + there))
    for part in blocks(len(edge), here.shape[1]):
        at = edge[part], own[part]
        first, last = here[at[0]] - here[at][:, None], there[at[0]] - there[at][:, None]
        first, last = np.where(np.isnan(first), last, first), np.where(np.isnan(last), first, last)
        others = doubted[at[0]] & (np.arange(here.shape[1]) != at[1][:, None])
        approach = np.where(others, closest_approach(first, last)[1], np.nan)
        nearest = np.fmin.reduce(approach, axis=1, keepdims=True)
        rivals = (approach <= np.abs(last - first)) | (approach == nearest)
        distance[at] = np.maximum(np.abs(first), np.abs(last)).max(axis=1, where=rivals, initial=0)
    return distance


def closest_approach(first: Complex, last: Complex) -> tuple[Real, Real]:
    """Where a straight line from ``first`` to ``last`` is nearest to zero, and how near."""
    move = last - first
    with np.errstate(all="ignore"):
        share = np.clip(np.nan_to_num(-(first / move).real), 0, 1)
    return share, np.abs(first + share * move)
