"""One number field for all the algebraic numbers of an input."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.structure.element import get_coercion_model

from ..algebra.fields import find_in, fresh_name, is_embedded, is_number_field
from ..algebra.fields.extensions import GENERATOR_NAMES, power_part
from ..algebra.types import Field, Scalar
from ..support.interrupts import immediate


def _generated_field(values: Sequence[Scalar], taken: Iterable[str]) -> tuple[Field, list[Scalar]]:
    """Return the smallest embedded number field that contains some elements of ``QQbar``, and their images."""
    with immediate(len(values) > 3):
        abstract, images, embedding = number_field_elements_from_algebraics(list(values), minimal=True)
    if abstract is QQ:
        return QQ, images
    generator, taken = QQbar(embedding(abstract.gen())), list(taken)
    if abstract.degree() > 2:
        root = AA(generator) if generator in AA else generator
        field = NumberField(abstract.polynomial(), fresh_name(GENERATOR_NAMES, taken), embedding=root)
        return field, [field(image.list()) for image in images]
    polynomial = abstract.polynomial().monic()
    scale = power_part(polynomial.discriminant(), 2)
    radicand = polynomial.discriminant() / scale**2
    name = "I" if radicand == -1 else f"sqrt{radicand}".replace("-", "m")
    field = QuadraticField(radicand, fresh_name(GENERATOR_NAMES, taken) if name in taken else name)
    root = (scale * field.gen() - polynomial[1]) / 2
    root = root if QQbar(root) == generator else root.galois_conjugate()
    return field, [image[0] + image[1] * root for image in images]


def _all_in(field: Field, values: Sequence[Scalar]) -> list[Scalar] | None:
    """Return some elements of ``QQbar`` in a number field, or ``None`` unless it holds them all."""
    images = [image for value in values if (image := find_in(field, value)) is not None]
    return images if len(images) == len(values) else None


def _common_field(
    fields: Sequence[Field], algebraics: Sequence[Scalar], taken: Iterable[str]
) -> tuple[Field, list[Scalar]]:
    """
    Return one of ``fields`` or a new field, with the images of the generators of ``fields`` and of
    ``algebraics``.
    """
    for field in fields:
        if not is_embedded(field):
            raise TypeError(
                f"the entries have no common field: {field} has no embedding in the complex numbers, "
                "so its elements cannot be combined with other algebraic numbers"
            )
    values = [*(QQbar(field.gen()) for field in fields), *algebraics]
    for field in fields:
        if (images := _all_in(field, values)) is not None:
            return field, images
    return _generated_field(values, taken)


class Numbers:
    """The smallest number field ``field`` that contains the given number fields and elements of ``QQbar``."""

    def __init__(self, fields: Sequence[Field], algebraics: Sequence[Scalar], taken: Iterable[str]) -> None:
        self._generators: dict[Field, Scalar] = {}
        algebraics = list(dict.fromkeys(algebraics))
        try:
            candidates = [get_coercion_model().common_parent(QQ, *fields)]
        except TypeError:
            candidates = []
        images = _all_in(candidates[0], algebraics) if candidates and is_number_field(candidates[0]) else None
        if images is not None:
            self.field = candidates[0]
        else:
            self.field, images = _common_field(fields, algebraics, taken)
            self._generators = dict(zip(fields, images, strict=False))
        self._images = dict(zip(algebraics, images[len(self._generators) :], strict=True))

    def __call__(self, value: Scalar) -> Scalar:
        """Return the image of an element of one of the fields, or of one of the algebraic numbers."""
        if value.parent() in (QQbar, AA):
            return self._images[QQbar(value)] if value else self.field.zero()
        if value.parent() in self._generators:
            return self.field(value.polynomial()(self._generators[value.parent()]))
        return self.field(value)
