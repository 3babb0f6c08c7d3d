"""OME-TIFF series and sets of files, and the masks of GeoTIFFs."""

import io

import numpy as np
import pytest
import tifffile

from compute.images.decode import read_image
from tests.compute.images.files import tiff


def series(*pictures, **options):
    with tifffile.TiffWriter(stream := io.BytesIO(), **options) as writer:
        for samples, page_options in pictures:
            writer.write(samples, **page_options)
    return stream.getvalue()


@pytest.mark.parametrize("is_ome", [True, False])
def test_further_series_are_noted(is_ome):
    data = series(*((np.zeros((20 + n, 20), np.uint8), {}) for n in range(3)), ome=is_ome)
    assert "first of the file's 3 images" in read_image(data).treatments["first_frame"]


@pytest.mark.parametrize("channel", [0, 1])
def test_each_file_of_a_set_shows_its_own_projection(channel):
    links = "".join(
        f'<TiffData FirstC="{n}" IFD="0" PlaneCount="3"><UUID FileName="c{n}.ome.tif">urn:uuid:{n}</UUID></TiffData>'
        for n in range(2)
    )
    xml = f"""<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"
        UUID="urn:uuid:{channel}"><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint8"
        SizeX="16" SizeY="16" SizeC="2" SizeZ="3" SizeT="1">{links}</Pixels></Image></OME>"""
    stack = np.zeros((3, 16, 16), np.uint8)
    stack[1, :8], stack[2, 8:] = 200, 100
    picture = read_image(tiff(stack, description=xml, metadata=None, photometric="minisblack"))
    assert (picture.pixels[..., 1] == stack.max(axis=0)).all()
    assert set(picture.treatments) == {"part_of_set", "projected"}


def test_an_omitted_colour_leaves_the_others():
    planes = np.zeros((3, 16, 16), np.uint8)
    planes[0, :8] = 255
    data = tiff(
        planes, ome=True, photometric="minisblack", metadata={"axes": "CYX", "Channel": {"Color": [65535, 16711935, 7]}}
    )
    picture = read_image(data.replace(b'Color="7"', b" " * 9))
    assert picture.pixels[0, 0].tolist() == [0, 0, 255]
    assert "1 as blue, 2 as green and 3 as red" in picture.treatments["composited"]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_masked_pixels_are_no_data(dtype):
    samples, mask = np.zeros((32, 32, 3), dtype), np.zeros((32, 32), bool)
    samples[8:], mask[8:] = (40, 160, 90), True
    plain = {"metadata": None}
    overview = samples[::2, ::2], plain | {"subfiletype": 1}
    picture = read_image(series((samples, plain), overview, (mask, plain | {"subfiletype": 4, "photometric": "mask"})))
    assert (picture.pixels == (40, 160, 90)).all()
    assert picture.treatments["no_data"].startswith("25.0%") and "first_frame" not in picture.treatments


def test_a_palette_has_no_data_too():
    classes, palette = np.ones((32, 32), np.uint8), np.zeros((3, 256), np.uint16)
    classes[:8], palette[1, 1] = 0, 65535
    picture = read_image(tiff(classes, colormap=palette, extratags=[(42113, "s", 0, "0")]))
    assert (picture.pixels == (0, 255, 0)).all() and "no_data" in picture.treatments
