"""Read the size, bit depth and colour tags at the start of a JPEG XL codestream. The layout follows ISO/IEC 18181."""

from typing import NamedTuple

from ..colour_tags import ColourTags

HEADER_BYTES = 4096
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_ALPHA, _SPOT_COLOUR, _FILTER_ARRAY = 0, 2, 5
_RGB, _GREY, _CUSTOM = 0, 1, 2


class Header(NamedTuple):
    """`tags` is None unless the samples need converting to sRGB. `bits` is meaningful only with `tags`."""

    width: int
    height: int
    bits: int = 8
    tags: ColourTags | None = None


class _Bits:
    def __init__(self, data: bytes) -> None:
        self.rest = int.from_bytes(data, "little")

    def take(self, count: int) -> int:
        value, self.rest = self.rest & (1 << count) - 1, self.rest >> count
        return value

    def number(self, *choices: tuple[int, int]) -> int:
        """Read two bits, which choose one of four pairs of an offset and a count of further bits to add to it."""
        offset, count = choices[self.take(2)]
        return offset + self.take(count)

    def code(self) -> int:
        return self.number((0, 0), (1, 0), (2, 4), (18, 6))


def read_header(codestream: bytes) -> Header:
    """Read the header, which follows a signature of two bytes. The tags of an animation are not read."""
    bits = _Bits(codestream[2:HEADER_BYTES])
    plain = Header(*_size(bits))
    if bits.take(1):  # everything has its default
        return plain
    if bits.take(1):
        bits.take(3)  # the orientation
        if bits.take(1):
            _size(bits)
        if bits.take(2):  # a preview or an animation
            return plain
    depth = _depth(bits)
    bits.take(1)
    for _ in range(bits.number((0, 0), (1, 0), (2, 4), (1, 12))):
        _skip_extra_channel(bits)
    bits.take(1)
    if bits.take(1) or bits.take(1):  # sRGB, or an ICC profile
        return plain
    if (space := bits.code()) not in (_RGB, _GREY) or bits.code() == _CUSTOM:
        return plain
    primaries = bits.code() if space == _RGB else 1
    if primaries == _CUSTOM or bits.take(1):  # a gamma instead of a named transfer function
        return plain
    tags = ColourTags(primaries, bits.code())
    return plain._replace(bits=depth, tags=tags) if tags.needs_conversion else plain


def _size(bits: _Bits) -> tuple[int, int]:
    def length() -> int:
        return 8 * (bits.take(5) + 1) if is_small else bits.number((1, 9), (1, 13), (1, 18), (1, 30))

    is_small = bits.take(1)
    height, ratio = length(), bits.take(3)
    return (height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else length()), height


def _depth(bits: _Bits) -> int:
    if not bits.take(1):
        return bits.number((8, 0), (10, 0), (12, 0), (1, 6))
    depth = bits.number((32, 0), (16, 0), (24, 0), (1, 6))
    bits.take(4)  # the length of a float's exponent
    return depth


def _skip_extra_channel(bits: _Bits) -> None:
    if bits.take(1):
        return
    kind = bits.code()
    _depth(bits)
    bits.number((0, 0), (3, 0), (4, 0), (1, 3))
    bits.take(8 * bits.number((0, 0), (0, 4), (16, 5), (48, 10)))  # its name
    bits.take({_ALPHA: 1, _SPOT_COLOUR: 64}.get(kind, 0))
    if kind == _FILTER_ARRAY:
        bits.number((1, 0), (0, 2), (3, 4), (19, 8))
