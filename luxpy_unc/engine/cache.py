"""Arrays computed for a node, kept within the memory budget and dropped with the node."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Hashable

from ..checks import Array
from . import settings


class Cache:
    """Least-recently-used store of read-only arrays, keyed by an owner and a topic."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: OrderedDict[tuple[int, Hashable], tuple[weakref.ref, Array]] = OrderedDict()
        # The collector may run while the lock is held, so its callbacks only take a note.
        self._orphans: list[tuple[int, Hashable]] = []
        self.nbytes = 0

    def get(self, owner: object, topic: Hashable) -> Array | None:
        key = (id(owner), topic)
        with self._lock:
            entry = self._entries.get(key)
            if entry is None or entry[0]() is not owner:
                return None
            self._entries.move_to_end(key)
            return entry[1]

    def put(self, owner: object, topic: Hashable, array: Array) -> None:
        array.flags.writeable = False
        key = (id(owner), topic)
        budget = settings.current().memory
        with self._lock:
            while self._orphans:
                orphan = self._orphans.pop()
                if orphan in self._entries and self._entries[orphan][0]() is None:
                    self._drop(orphan)
            if array.nbytes <= budget:
                if key in self._entries:
                    self._drop(key)
                self._entries[key] = weakref.ref(owner, lambda _: self._orphans.append(key)), array
                self.nbytes += array.nbytes
            while self.nbytes > budget:
                self._drop(next(iter(self._entries)))

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.nbytes = 0

    def _drop(self, key: tuple[int, Hashable]) -> None:
        self.nbytes -= self._entries.pop(key)[1].nbytes


cache = Cache()
