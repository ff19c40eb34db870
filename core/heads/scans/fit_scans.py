"""From a scan, or a sequence of them, to a clean rigged head."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...arrays import Array
from ...face.head import Head
from ...face.take import Take
from ...geometry.similarity import Similarity
from ...progress import Progress, silent
from ...registration.fitter import Frame, ScanFitter
from ...registration.scan import Scan
from ...settings import ScanSettings
from ...tensor.model import FaceModel
from .colour import scan_looks
from .performance import performance


@dataclass(frozen=True, eq=False)
class FittedScan:
    """posed: (V, 3) the head on the first scan, in the model's frame. similarity: from there to the file's frame.

    take: the performance, if there were several scans.
    """

    head: Head
    posed: Array
    similarity: Similarity
    take: Take | None = None


def fit_scans(
    scans: Iterable[Scan],
    model: FaceModel,
    settings: ScanSettings | None = None,
    progress: Progress = silent,
    count: int = 1,
) -> FittedScan:
    """Fit a rigged head to one scan, or to the `count` frames of a sequence."""
    settings, scans = settings or ScanSettings(), iter(scans)
    progress("Finding the face", 0)
    scan, fitter = next(scans), ScanFitter.of(model, settings.smoothness)
    progress("Fitting the head", 0.3 / count)
    first = fitter.fit(scan)
    looks = None
    if scan.has_colour and settings.texture.size:
        progress("Baking the colour", 0.5 / count)
        looks = scan_looks(model, scan, first.fit, first.vertices, settings.texture)
    warnings = [f"{scan.name}: {scan.astray} of its landmarks are wrong, and were left out"] if scan.astray > 3 else []
    sculpt, distances = fitter.carried(first.refined.neutral), fitter.distances(scan, first)
    head = Head(first.fit.identity, sculpt, looks, distances=distances, warnings=tuple(warnings))
    if count == 1:
        return FittedScan(head, first.vertices, first.similarity)
    head, take = performance(fitter, head, first, _followed(fitter, first, scans, count, progress), settings)
    return FittedScan(head, first.vertices, first.similarity, take)


def _followed(
    fitter: ScanFitter, first: Frame, scans: Iterator[Scan], count: int, progress: Progress
) -> Iterator[Frame]:
    yield (last := first)
    for done, scan in enumerate(scans, 1):
        progress("Following the scans", done / count)
        yield (last := fitter.fit(scan, first, last))
