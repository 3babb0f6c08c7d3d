"""SVG features that the renderer lacks, and PDF forms."""

from xml.etree.ElementTree import fromstring

import pytest

from compute.images.decode import read_image
from compute.images.readers.svg_rewriting import rewrite
from compute.naturalness.batch import as_record
from compute.naturalness.methods import score_picture


def svg(content):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100">{content}</svg>'


@pytest.mark.parametrize(
    "red",
    [
        *("oklch(62.8% 0.2577 29.23deg)", "oklab(0.628 0.2249 0.1258)", "lab(54.29 80.8 69.89)", "hwb(0 0% 0%)"),
        *("lch(54.29 106.84 40.86)", "rgb(100% 0 none)", "hsl(1turn 100% 50% / 100%)", "color(display-p3 1 0 0)"),
        *("var(--missing, rgb(255 0 0))", "light-dark(rgb(255 0 0), blue)", "var(--alias)"),
    ],
)
def test_newer_colours_are_rewritten(red):
    root = fromstring(svg(f'<g style="--red: rgb(255 0 0); --alias: var(--red)"><rect fill="{red}"/></g>'))
    assert rewrite(root) == []
    assert root[0][0].get("fill") == "rgba(255,0,0,1)"


@pytest.mark.parametrize(
    ("content", "word"),
    [
        ('<rect fill="color-mix(in srgb, red, blue)"/>', "color-mix()"),
        ('<rect style="fill: var(--from-the-page)"/>', "var()"),
        ("<style>.a {--c: red} .b {--c: blue} rect {fill: var(--c)}</style>", "several values"),
        ("<script>draw()</script>", "scripts"),
        ("<foreignObject><canvas/></foreignObject>", "left out"),
    ],
)
def test_what_cannot_be_drawn_is_named(content, word):
    assert word in " ".join(rewrite(fromstring(svg(content))))


def test_variables_and_html_are_drawn_and_the_score_warns():
    content = """<style>:root { --accent: #2a7de1 } @media (prefers-color-scheme: dark) { :root { --accent: red } }
        .box { fill: var(--accent) }</style><rect class="box" width="200" height="50"/>
        <foreignObject y="60" width="200" height="40"><p xmlns="http://www.w3.org/1999/xhtml">A box</p>
        </foreignObject>"""
    picture = read_image(svg(content).encode())
    assert picture.pixels[100, 100].tolist() == [0x2A, 0x7D, 0xE1]
    assert picture.pixels[600:].min() < 50
    assert "foreignObject" in " ".join(as_record("a.svg", score_picture(picture))["notes"])


def test_a_filled_in_form_field_is_drawn():
    form = b"""%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[4 0 R]/NeedAppearances true
/DR<</Font<</Helv<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 200 100]/Annots[4 0 R]>> endobj
4 0 obj <</Type/Annot/Subtype/Widget/FT/Tx/T(sum)/V(1234)/Rect[10 30 190 70]/F 4/DA(/Helv 24 Tf 0 g)>> endobj
trailer <</Root 1 0 R>>
"""
    pixels = read_image(form).pixels
    assert (pixels.max(axis=2) < 50).mean() > 0.003
    assert pixels[500, 1800].tolist() == [255, 255, 255]  # a viewer's highlight is not part of the page
