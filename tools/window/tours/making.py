"""Heads from photos and scans, lenses, trackers, reenactment and models."""

from typing import TYPE_CHECKING

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

if TYPE_CHECKING:
    from ..hand import Hand, Steps


def from_photos(hand: "Hand") -> "Steps":
    yield from hand.afresh("photos")
    settings = bpy.context.scene.facetensor_photos
    settings.size = "512"
    yield from hand.type_into("facetensor_photos.photos", str(hand.props / "photos"))
    yield from hand.work("facetensor.head_from_photos", lambda: len(bpy.data.cameras) == 2, "each photo has a camera")
    yield from hand.screenshot("from-photos")
    yield from hand.click("facetensor.show_photo")
    yield from hand.click("facetensor.mark_photo")
    region = hand.module("scene.overlay.viewport").main_region(hand.area)
    across, up = location_3d_to_region_2d(region, region.data, (0.02, -0.08, 0))
    x, y = region.x + round(across), region.y + round(up)
    yield from hand.move(x, y)
    yield from hand.drag(x + 8, y - 8)
    yield from hand.until(lambda: bpy.context.scene.facetensor_photos.marks, "a point is pinned")
    yield from hand.screenshot("marked")
    yield from hand.press("ESC")
    yield from hand.work("facetensor.head_from_photos", lambda: len(bpy.data.cameras) == 4, "the head is made again")


def from_a_scan(hand: "Hand") -> "Steps":
    yield from hand.afresh("scan")
    yield from hand.type_into("facetensor_scans.file", str(hand.props / "scan.obj"))
    yield from hand.work("facetensor.fit_scan", lambda: bpy.data.shape_keys, "a head is fitted to the scan")
    yield from hand.look_at(bpy.context.object)
    yield from hand.screenshot("from-a-scan")
    yield from hand.click("facetensor.show_distance")
    yield from hand.screenshot("manual-distance")


def lens_and_tracker(hand: "Hand") -> "Steps":
    yield from hand.afresh("tracking", "lens", "tracker")
    scene = bpy.context.scene
    yield from hand.type_into("facetensor_photos.boards", str(hand.props / "boards"))
    yield from hand.work("facetensor.calibrate", lambda: scene.facetensor.lens_file, "the lens is calibrated")
    bpy.ops.facetensor.load_take(filepath=str(hand.props / "shot.take"))
    scene.facetensor_live.output = f"{hand.props}/"
    yield from hand.work("facetensor.train_tracker", lambda: scene.facetensor.tracker_file, "a tracker is trained")
    yield from hand.screenshot("tracker")


def texture_and_reenactment(hand: "Hand") -> "Steps":
    yield from hand.afresh("head", "reenact")
    scene, made = bpy.context.scene, hand.props / "reenacted.mp4"
    bpy.ops.facetensor.load_take(filepath=str(hand.props / "shot.take"))
    yield from hand.work("facetensor.texture_from_video", lambda: bpy.data.images, "the video gives the texture")
    scene.facetensor.clip, scene.facetensor.quality = hand.clip, "fast"
    scene.facetensor_photos.shown, scene.facetensor_photos.reenacted = str(hand.props / "photos/0.png"), str(made)
    yield from hand.work("facetensor.reenact", made.exists, "a still is reenacted")
    yield from hand.screenshot("textured")


def building_a_model(hand: "Hand") -> "Steps":
    yield from hand.afresh("model", "database")
    scene = bpy.context.scene
    scene.facetensor_models.output = f"{hand.props}/"
    yield from hand.type_into("facetensor_models.folder", str(hand.props / "database"))
    yield from hand.click("facetensor.find_scans")
    yield from hand.work("facetensor.build_model", lambda: scene.facetensor.model, "a model is built")
    bpy.ops.facetensor.add_head()
    yield from hand.screenshot("model")


WORKFLOWS = (from_photos, from_a_scan, lens_and_tracker, texture_and_reenactment, building_a_model)
