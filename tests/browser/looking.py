"""What is wrong with a page as it stands: what axe-core calls serious, and what is cut off."""

from axe_playwright_python.base import AXE_SCRIPT

_SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map(({ html, any }) => `${id}: ${html.slice(0, 150)} ${any[0]?.message}`))"""

_CUT_OFF = """() => {
    const bars = [...document.querySelectorAll("header :is(a, button, select), footer button")];
    const outside = bars.filter((control) => {
        const box = control.getBoundingClientRect(), x = box.right - 2, y = (box.top + box.bottom) / 2;
        return box.width && !document.elementsFromPoint(x, y).includes(control) && !control.disabled;
    });
    const scrolling = [...document.querySelectorAll("html, .sidebar, main, .modal-body, #inspector")]
        .filter((part) => part.scrollWidth > part.clientWidth + 1);
    return [...outside, ...scrolling].map((part) => `cut off: ${part.outerHTML.slice(0, 150)}`);
}"""


def faults_of(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    # A dialog that is fading in has too little contrast.
    page.wait_for_function("document.getAnimations().every((a) => a.effect.getTiming().iterations === Infinity)")
    return page.evaluate(_SERIOUS) + page.evaluate(_CUT_OFF)
