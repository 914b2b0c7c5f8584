"""`bandsplit design --plot`, judged by its pixels."""

import os
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image

LEFT, RIGHT = 76, 1176
SUM_ROWS, BAND_ROWS = (64, 274), (324, 704)


def heights(image, rows, hz, colour):
    """Where this colour is at a frequency, from 0 at the bottom of the chart to 1 at its top."""
    x = round(LEFT + (RIGHT - LEFT) * np.log(hz / 20) / np.log(24000 / 20))
    column = image[slice(*rows), x].astype(int)
    return 1 - (np.nonzero(np.abs(column - colour).max(axis=1) < 100)[0] + 0.5) / len(column)


def test_the_curves_are_the_bands_and_their_sum(bandsplit, tmp_path):
    bandsplit("design", "--set", "/layout/edges 1000", "--set", "/bands/gains 6 -12", "--plot", "bands.png")
    image = np.asarray(Image.open(tmp_path / "bands.png").convert("RGB"))
    black, blue, orange = (0x1C, 0x23, 0x30), (0x1F, 0x63, 0xB8), (0xE0, 0x73, 0x1D)
    at_edge = 20 * np.log10((10 ** (6 / 20) + 10 ** (-12 / 20)) / 2)
    for hz, db in [(150, 6), (1000, at_edge), (15000, -12)]:
        assert -15 + 24 * heights(image, SUM_ROWS, hz, black).mean() == pytest.approx(db, abs=0.3)
    for hz, colour, db in [(150, blue, 6), (1000, blue, 0), (1000, orange, -18), (15000, orange, -12)]:
        assert -120 + 140 * heights(image, BAND_ROWS, hz, colour).max() == pytest.approx(db, abs=1)


@pytest.mark.parametrize(
    "line", ["/layout/name uniform:1", "/layout/name moorer4", "/band/*/mute 1", "/engine/taps 15"]
)
def test_odd_settings_give_a_picture_too(bandsplit, tmp_path, line):
    bandsplit("design", "--set", line, "--rate", 22050, "--plot", "bands.svg")
    assert len(list(ElementTree.parse(tmp_path / "bands.svg").iter())) > 200
    assert "nan" not in (tmp_path / "bands.svg").read_text()


def test_an_unknown_kind_of_picture_is_refused(bandsplit, tmp_path):
    assert ".png or .svg" in bandsplit("design", "--plot", "bands.pdf", fails=True).stderr
    assert os.listdir(tmp_path) == []
