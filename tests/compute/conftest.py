import numpy as np
import pytest


@pytest.fixture
def overlaps():
    """How many pairs of marks cover each other."""

    def count(marks):
        across = np.abs(marks.x[:, None] - marks.x) < (marks.width[:, None] + marks.width) / 2 - 1e-6
        up = np.abs(marks.y[:, None] - marks.y) < (marks.height[:, None] + marks.height) / 2 - 1e-6
        return ((across & up).sum() - len(marks)) // 2

    return count
