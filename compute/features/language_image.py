"""Run a model such as CLIP or SigLIP, which embeds pictures and texts in one space, from the hub's ONNX layout."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..errors import InputError
from .hub_models import MissingModelError
from .onnx_model import open_session
from .sentences import open_tokenizer, token_ids

FILES = (
    "config.json",
    "preprocessor_config.json",
    "tokenizer.json",
    "tokenizer_config.json",
    "onnx/text_model.onnx",
    "onnx/vision_model.onnx",
)
_USUAL_TOKENS, _MOST_TOKENS = 64, 512


@dataclass(frozen=True)
class LanguageImageModel:
    """A language-image model, loaded from a folder that contains all of FILES."""

    folder: Path

    def embed_picture(self, pixels: np.ndarray) -> np.ndarray:
        with self._explained():
            values = prepared_pixels(pixels, self._config("preprocessor_config.json"))
            return self._run("vision", {"pixel_values": values[None]}, "image_embeds")

    def embed_text(self, text: str) -> np.ndarray:
        with self._explained():
            config, tokenizer = self._config("tokenizer_config.json"), self.folder / "tokenizer.json"
            length = config.get("model_max_length", _USUAL_TOKENS)
            length = int(length) if length <= _MOST_TOKENS else _USUAL_TOKENS  # a huge number means "not set"
            ids = token_ids(tokenizer, text.lower() if config.get("do_lower_case") else text, length)
            mask = [1] * len(ids)
            if self._config("config.json").get("model_type", "").startswith("siglip"):  # SigLIP pools the last token
                pad = config["pad_token"]
                pad = open_tokenizer(tokenizer, length).token_to_id(pad["content"] if isinstance(pad, dict) else pad)
                ids, mask = ids + [pad] * (length - len(ids)), [1] * length
            inputs = {"input_ids": np.array([ids], np.int64), "attention_mask": np.array([mask], np.int64)}
            return self._run("text", inputs, "text_embeds")

    def check(self) -> int:
        """Verify that the model can distinguish the built-in cat and rocket photos, and return its vector length."""
        from skimage import data

        pictures = np.array([self.embed_picture(pixels) for pixels in (data.chelsea(), data.rocket())])
        texts = np.array([self.embed_text(f"a photo of a {thing}") for thing in ("cat", "rocket")])
        if (
            pictures.shape != texts.shape
            or not (np.diag(cosines := texts @ pictures.T) > np.diag(cosines[:, ::-1])).all()
        ):
            raise self._refusal("it does not tell a cat from a rocket")
        return len(pictures[0])

    def _config(self, name: str) -> dict[str, Any]:
        return dict(json.loads((self.folder / name).read_bytes()))

    def _run(self, tower: str, inputs: dict[str, np.ndarray], output: str) -> np.ndarray:
        session = open_session(self.folder / "onnx" / f"{tower}_model.onnx")
        output = output if output in [port.name for port in session.get_outputs()] else "pooler_output"
        vector = session.run([output], {port.name: inputs[port.name] for port in session.get_inputs()})[0][0]
        return np.asarray(vector / max(np.linalg.norm(vector), 1e-12), np.float32)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # onnxruntime's and the tokenizer's errors share no base class
            raise self._refusal(f"it cannot be run ({' '.join(str(error).split())[:200]})") from error

    def _refusal(self, cause: str) -> InputError:
        return MissingModelError(
            f"The language-image model in {self.folder} is refused: {cause}. "
            "Change or clear IMAGESCAPE_LANGUAGE_IMAGE_MODEL."
        )


def prepared_pixels(pixels: np.ndarray, config: dict[str, Any]) -> np.ndarray:
    """Resize, crop and standardise a picture according to a preprocessor_config.json. Return (3, h, w) float32."""
    picture = Image.fromarray(pixels)
    if config.get("do_resize", True):
        size = config["size"]
        if isinstance(size, int) or "shortest_edge" in size:
            edge, shorter = size if isinstance(size, int) else size["shortest_edge"], min(picture.size)
            size = {"width": edge * picture.width // shorter, "height": edge * picture.height // shorter}
        picture = picture.resize((size["width"], size["height"]), config.get("resample", Image.Resampling.BICUBIC))
    if config.get("do_center_crop"):
        crop = config["crop_size"]
        width, height = (crop, crop) if isinstance(crop, int) else (crop["width"], crop["height"])
        left, top = (picture.width - width) // 2, (picture.height - height) // 2
        picture = picture.crop((left, top, left + width, top + height))
    values = np.asarray(picture) * (config.get("rescale_factor", 1 / 255) if config.get("do_rescale", True) else 1)
    if config.get("do_normalize", True):
        values = (values - config["image_mean"]) / config["image_std"]
    return values.transpose(2, 0, 1).astype(np.float32)
