"""HDR, wide-gamut and Adobe RGB pictures that have no ICC profile."""

import io

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import ExifTags, Image, PngImagePlugin

from compute.images.decode import read_image
from compute.images.headers import describe_if_plain
from compute.images.readers.jpeg_xl_header import read_header
from tests.compute.images.files import difference, saved

PATCHES = np.kron([[[200, 60, 50], [40, 150, 90]], [[30, 70, 190], [128, 128, 128]]], np.ones((32, 48, 1))).astype("u1")
TO_BT2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]])


def hdr_signal(pixels, transfer, gain=1):
    nits = (((pixels / 255 + 0.055) / 1.055) ** 2.4 @ TO_BT2020.T) * 203 * gain
    if transfer == 16:
        power = (nits / 10_000) ** 0.1593017578125
        return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
    scene = nits / 1000 * (nits @ [0.2627, 0.678, 0.0593] / 1000)[..., None] ** (-1 / 6)
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), 0.17883277 * np.log(abs(12 * scene - 0.28466892)) + 0.55991073)


def tagged(kind, signal, transfer, bits=10):
    samples, full = (np.rint(signal * white).astype(np.uint16) for white in (2**bits - 1, 65535))
    if kind == "avif":
        return imagecodecs.avif_encode(samples, 95, bitspersample=bits, primaries=9, transfer=transfer, speed=10)
    if kind == "png":
        PngImagePlugin.putchunk(chunk := io.BytesIO(), b"cICP", bytes([9, transfer, 0, 1]))
        data = imagecodecs.png_encode(full)
        return data[:33] + chunk.getvalue() + data[33:]
    pillow_heif.from_bytes("RGB;16", signal.shape[1::-1], full.tobytes()).save(
        stream := io.BytesIO(), quality=95, chroma=444, color_primaries=9, transfer_characteristics=transfer
    )
    return stream.getvalue()


@pytest.mark.parametrize("transfer", [16, 18])
@pytest.mark.parametrize(("kind", "bits"), [("avif", 10), ("avif", 12), ("heic", 10), ("png", 16)])
def test_hdr_looks_like_the_ordinary_picture(kind, bits, transfer):
    picture = read_image(bytes(tagged(kind, hdr_signal(PATCHES, transfer), transfer, bits)))
    assert difference(picture.pixels, PATCHES) < 3
    assert ("PQ" if transfer == 16 else "HLG") in picture.treatments["tone_mapped"]


def test_highlights_are_compressed_and_not_clipped():
    ramp = np.tile(np.linspace(40, 255, 200)[None, :, None], (8, 1, 3))
    row = read_image(tagged("png", hdr_signal(ramp, 16, gain=5), 16)).pixels[0, :, 1].astype(int)
    assert (np.diff(row[::20]) > 0).all() and row[-1] == 255


@pytest.mark.parametrize(("space", "index", "shown"), [(65535, "R03", (0, 181, 57)), (1, "R98", (60, 180, 70))])
def test_adobe_rgb_is_recognised_from_exif(tmp_path, space, index, shown):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.ColorSpace: space, ExifTags.IFD.Interop: {1: index}}
    (path := tmp_path / "a.jpg").write_bytes(saved(Image.new("RGB", (32, 32), (60, 180, 70)), "JPEG", exif=exif))
    assert read_image(path).pixels[5, 5] == pytest.approx(shown, abs=2)
    assert (describe_if_plain(str(path)) is None) == (index == "R03")  # so that an upgrade reads it again


@pytest.mark.parametrize(
    ("start", "header"),
    [
        ("ff0a0f051490478f381c000000000208", (96, 64, 10, (9, 16))),
        ("ff0a0ff1939067200200128802009005", (96, 64, 16, (9, 18))),
    ],
)
def test_the_colour_tags_of_jpeg_xl(start, header):
    """These are the first bytes of files from cjxl, as imagecodecs cannot write the tags."""
    assert read_header(bytes.fromhex(start)) == header
