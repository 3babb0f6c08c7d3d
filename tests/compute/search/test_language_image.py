"""A tiny language-image model that the test builds. It knows only that cats are red and rockets blue."""

import json

import numpy as np
import pytest
from onnx import TensorProto, helper, numpy_helper
from tokenizers import Tokenizer
from tokenizers.models import WordLevel
from tokenizers.pre_tokenizers import Whitespace

from compute.analyses.registry import language_image_feature
from compute.analyses.runner import run_analyses
from compute.collection import open_collection
from compute.errors import InputError
from compute.features.language_image import LanguageImageModel, prepared_pixels
from compute.search.local import search_words

WORDS = {"?": (0, 0, 0), "<pad>": (0, 0, 0), "photo": (0.1, 0.1, 0.1), "cat": (1, 0, -1), "rocket": (-1, 0, 1)}
SCALING = {"image_mean": [0.5] * 3, "image_std": [0.5] * 3}
CONFIGS = {
    "clip": {"size": {"shortest_edge": 8}, "do_center_crop": True, "crop_size": 8, **SCALING},
    "siglip": {"size": {"height": 8, "width": 8}, **SCALING},
}


def save_graph(path, nodes, port, **constants):
    output = helper.make_tensor_value_info(nodes[-1].output[0], TensorProto.FLOAT, [1, 3])
    values = [numpy_helper.from_array(own, name) for name, own in constants.items()]
    graph = helper.make_graph(nodes, "tiny", [helper.make_tensor_value_info(*port)], [output], values)
    path.write_bytes(
        helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8).SerializeToString()
    )


def build(folder, kind="clip", sign=1):
    """Like the real SigLIP, that kind takes only texts that are padded to their full length."""
    (folder / "onnx").mkdir(parents=True)
    text, image = ("text_embeds", "image_embeds") if kind == "clip" else ("pooler_output",) * 2
    mean = helper.make_node("ReduceMean", ["pixel_values"], [image], axes=[2, 3], keepdims=0)
    save_graph(folder / "onnx/vision_model.onnx", [mean], ("pixel_values", TensorProto.FLOAT, [1, 3, 8, 8]))
    nodes = [
        helper.make_node("Gather", ["table", "input_ids"], ["tokens"]),
        helper.make_node("ReduceMean", ["tokens"], [text], axes=[1], keepdims=0),
    ]
    port = ("input_ids", TensorProto.INT64, [1, "n" if kind == "clip" else 16])
    save_graph(folder / "onnx/text_model.onnx", nodes, port, table=sign * np.float32([*WORDS.values()]))
    tokenizer = Tokenizer(WordLevel({word: number for number, word in enumerate(WORDS)}, "?"))
    tokenizer.pre_tokenizer = Whitespace()
    tokenizer.save(str(folder / "tokenizer.json"))
    configs = {
        "config": {"model_type": kind},
        "preprocessor_config": CONFIGS[kind],
        "tokenizer_config": {"model_max_length": 16, "pad_token": "<pad>"},
    }
    for name, config in configs.items():
        (folder / f"{name}.json").write_text(json.dumps(config))
    return folder


@pytest.mark.parametrize("kind", CONFIGS)
def test_the_labs_model_ranks_the_pictures(paint, collection, tmp_path, monkeypatch, kind):
    monkeypatch.setenv("IMAGESCAPE_LANGUAGE_IMAGE_MODEL", str(build(tmp_path / "model", kind)))
    paint("0.png", (250, 120, 90)), paint("1.png", (0, 120, 250)), paint("2.png", (250, 120, 0))
    run_analyses(collection().entry, [language_image_feature()], lambda *_: None)
    cats, rockets = (search_words(open_collection("test"), query) for query in ("cat", "rocket"))
    assert (cats.rows.tolist(), rockets.rows.tolist()) == ([2, 0], [1]) and "language-image" in cats.reasons[0]


def test_a_model_that_is_wrong_or_broken_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not tell a cat from a rocket"):
        LanguageImageModel(build(tmp_path / "wrong", sign=-1)).check()
    (build(tmp_path / "broken") / "tokenizer.json").unlink()
    with pytest.raises(InputError, match=r"cannot be run.*tokenizer"):
        LanguageImageModel(tmp_path / "broken").check()


def test_a_picture_is_prepared_as_the_config_says():
    wide = np.zeros((8, 24, 3), np.uint8)
    wide[:, 8:16] = 255
    assert (prepared_pixels(wide, CONFIGS["clip"]) == 1).all()
    squeezed = prepared_pixels(wide, CONFIGS["siglip"])
    assert squeezed.shape == (3, 8, 8) and squeezed.mean() == pytest.approx(-1 / 3, abs=0.03)
