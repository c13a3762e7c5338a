"""The register of operations and samplers that a file may name."""

from typing import Any, ClassVar


class Recipe:
    """A frozen dataclass that can be stored as a tag and its fields.

    A subclass declared with ``tag="..."`` promises that its fields are plain data (numbers,
    strings, arrays, slices, containers of them, other recipes). The tag, the field names and
    what they compute are then part of the file format. A subclass without a tag cannot be stored.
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
