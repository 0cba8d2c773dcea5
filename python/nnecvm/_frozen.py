"""Copies that refuse an edit, where an edit could not reach the original."""

from collections.abc import Mapping
from typing import Any, NoReturn


def refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError(
        "this part of a model or of energies is read-only; edit a copy, such as "
        "`energies.to_dict()`, and pass that in its place"
    )


class FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = refuse
    clear = pop = popitem = setdefault = update = refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = refuse
    append = clear = extend = insert = pop = remove = reverse = sort = refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def frozen(value: Any) -> Any:
    """A deep copy of the result can be edited again."""
    if isinstance(value, Mapping):
        return FrozenDict({key: frozen(item) for key, item in value.items()})
    return FrozenList(map(frozen, value)) if isinstance(value, list) else value
