"""Read the boxes of the container that HEIC, AVIF and JPEG XL files share (ISO/IEC 14496-12 and 23008-12)."""

from collections.abc import Iterator


def boxes(data: bytes | memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """Yield the type and content of each box in a sequence of boxes."""
    position, data = 0, memoryview(data)
    while position + 8 <= len(data):
        size, start = int.from_bytes(data[position : position + 4]), position + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        end = max(position + size, start) if size else len(data)
        yield bytes(data[position + 4 : position + 8]), data[start:end]
        position = end


def primary_properties(data: bytes) -> list[tuple[bytes, memoryview]]:
    """Return the property boxes of a HEIC or AVIF file's main picture, without those of thumbnails or gain maps."""
    try:
        meta = dict(boxes(next(content for kind, content in boxes(data) if kind == b"meta")[4:]))
        primary, parts = int.from_bytes(meta[b"pitm"][4:]), dict(boxes(meta[b"iprp"]))
        properties, links = list(boxes(parts[b"ipco"])), parts[b"ipma"]
        id_bytes, index_bytes, position = 4 if links[0] else 2, 1 + (links[3] & 1), 8
        while True:
            start = position + id_bytes + 1
            end = start + links[start - 1] * index_bytes
            if int.from_bytes(links[position : start - 1]) == primary:
                mask = (1 << 8 * index_bytes - 1) - 1  # the highest bit says whether the property is essential
                indices = (int.from_bytes(links[at : at + index_bytes]) & mask for at in range(start, end, index_bytes))
                return [properties[index - 1] for index in indices if index]
            position = end
    except (StopIteration, LookupError):
        return []
