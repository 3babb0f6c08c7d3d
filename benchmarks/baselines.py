"""What the product is compared with. Workers import this module, so it imports only what the baseline needs."""

from PIL import Image


def draft_decode(path: str) -> int:
    """The least work that yields pixels from a JPEG."""
    with Image.open(path) as image:
        image.draft("RGB", (image.width // 8, image.height // 8))
        image.load()
        return image.width
