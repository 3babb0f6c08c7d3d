from compute.screenshots.sets import add_screenshot
from tests.pages.conftest import text_of


def test_the_findings_warn_of_an_svg_that_is_not_drawn_in_full(call, monkeypatch):
    from pages.naturalness import review

    monkeypatch.setattr("compute.screenshots.reviews.served_review_model", lambda: None)
    svg = b'<svg xmlns="http://www.w3.org/2000/svg" width="90" height="9"><circle r="5"/><script>draw()</script></svg>'
    findings = call(review.show_review, None, None, 0, {"id": add_screenshot(svg, "chart.svg")}).result[2]
    assert "scripts were not run" in text_of(findings)
