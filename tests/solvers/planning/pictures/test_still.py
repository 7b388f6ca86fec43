import re

import numpy as np
import pytest

import solvers
from pipeline.cli import main
from solvers.model.instance import Layout
from solvers.planning.pictures.placing import shapes_of
from solvers.planning.pictures.scene import COLOURS, scene_of
from solvers.planning.pictures.still import still_picture
from tests.support.reading import read, written

CELLS = {
    "cells": "id,x,y,demand,frequencies\nA,0,0,1,1\nB,1,0,1,1\nC,0,1,1,1\n",
    "relations": "cell,other,co_channel\nA,B,0.6\nB,A,0.4\nA,C,0.1\n",
}


def test_a_line_is_as_thick_as_its_pair_is_costly(tmp_path):
    network, plan = read(tmp_path, CELLS)[0], dict.fromkeys("ABC", (1,))
    scene = scene_of(network, plan, solvers.check(network, plan))
    assert scene.now.pairs() == ({}, {(0, 1): 1.0, (0, 2): 0.1}) and scene.now.damage.tolist() == [0.7, 0.4, 0]
    widths = re.findall(
        f"stroke: {COLOURS['soft']}.*stroke-width: ([0-9.]+)", still_picture(scene, "svg", "a test").decode()
    )
    assert float(widths[0]) > 5 * float(widths[1])


@pytest.mark.parametrize("name", ["p.png", "p.PDF", "p.html"])
def test_one_link_without_a_frequency_can_be_drawn(name, tmp_path):
    net = written(tmp_path / "net", {"links": "id,frequencies\n$a^,1\n", "constraints": "first,second,gap\n"})
    plan = written(tmp_path, {"plan": "id,frequency\n"}) / "plan.csv"
    assert main(["check", str(net), str(plan), "--picture", str(tmp_path / name)]) == 1
    assert (tmp_path / name).stat().st_size > 5000


def test_cells_without_coordinates_do_not_cost_the_others_their_map():
    ends = np.array([[(0, 0)], [(9, 9)], [(np.nan, np.nan)]])
    shapes = shapes_of(Layout(tuple("ABC"), ends, np.zeros((0, 2), int), noun="cell"))
    assert shapes.mapped and shapes.ends[:2].tolist() == ends[:2].tolist() and shapes.ends[2, 0, 1] < 0
    assert "cells without coordinates, 1 in all" in shapes.note


def test_nothing_is_hidden_under_something_else():
    same_way = shapes_of(Layout(tuple("AB"), np.zeros((2, 1, 2)), np.zeros((0, 2), int), np.array([90.0, 92])))
    assert same_way.sizes[1] < same_way.sizes[0]
    star = np.array([(0, k) for k in range(1, 100)])
    unplaced = shapes_of(Layout(tuple(map(str, range(100))), np.full((100, 1, 2), np.nan), star))
    assert len(np.unique(unplaced.ends, axis=0)) == 100


def test_the_spectrum_runs_from_1023_on_to_0(tmp_path):
    network = read(tmp_path, CELLS | {"cells": "id,demand,frequencies\nA,1,1022\nB,1,1023\nC,1,1\n"})[0]
    plan = {"A": [1022], "B": [1023], "C": [1]}
    drawn = still_picture(scene_of(network, plan, solvers.check(network, plan)), "svg", "a test").decode()
    assert "1022 1023 0 1" in " ".join(re.findall("<!-- ([0-9]+) -->", drawn))
