"""Heads from scans."""

from ..feature import registration
from .fit import FACETENSOR_OT_fit_scan, FACETENSOR_OT_plot_distance, FACETENSOR_OT_show_distance, FaceTensorScans

_CLASSES = (FaceTensorScans, FACETENSOR_OT_fit_scan, FACETENSOR_OT_show_distance, FACETENSOR_OT_plot_distance)
register, unregister = registration("facetensor_scans", FaceTensorScans, _CLASSES)
