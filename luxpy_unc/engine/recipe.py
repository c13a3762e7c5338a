"""The register of classes that a saved file may name."""

from typing import Any, ClassVar


class Recipe:
    """An object that can be stored as a tag and its fields (a dataclass's, or all attributes).

    A subclass declared with ``tag="..."`` promises that its fields are data: numbers, strings,
    bytes, arrays, sources, uncertain values, other recipes and containers of these. The tag, the
    field names and what they compute are then part of the file format. Tags are not inherited.
    """

    tag: ClassVar[str | None] = None
    by_tag: ClassVar[dict[str, type["Recipe"]]] = {}

    def __init_subclass__(cls, tag: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.tag = tag
        if tag is not None:
            known = Recipe.by_tag.get(tag, cls)
            if (known.__module__, known.__qualname__) != (cls.__module__, cls.__qualname__):
                raise TypeError(f"the tag {tag!r} already belongs to {known.__qualname__}")
            Recipe.by_tag[tag] = cls
