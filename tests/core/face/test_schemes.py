import json

import pytest

from facetensor.core.face import arkit
from facetensor.core.face.schemes import FOLDER, recognise, schemes

NAMES = {
    "eyeBlinkLeft": (
        "eyeBlinkLeft", "EYEBLINKLEFT", "eyeblinkleft", "EyeBlink_L", "eyeBlink.L", "blendShape1.eyeBlink_L",
        "head:eyeBlinkLeft.001", "Blink_L", "blinkLeft", "Fcl_EYE_Close_L", "Face.M_F00_000_00_Fcl_EYE_Close_L",
        "vrc.blink_left", "body:blendShape1.vrc_blink_left", "Eye_Blink_L", "A14_Eye_Blink_Left",
        "Genesis8_1Female__facs_jnt_EyeBlinkLeft", "facs_bs_EyeBlinkLeft", "ウィンク２", "ｳｨﾝｸ2",
    ),
    "eyeBlinkRight": ("eyeBlink_R", "Blink_R", "ｳｨﾝｸ２右", "ウィンク右"),
    "jawOpen": (
        "JawOpen", "jaw_open", "A", "aa", "Fcl_MTH_A", "vrc.v_aa", "viseme_aa", "blendShape2.A", "Jaw_Open",
        "A25_Jaw_Open", "Mouth_Open", "facs_jnt_JawOpen", "facs_ctrl_vAA", "あ",
    ),
    "mouthPucker": ("U", "ou", "viseme_U", "Mouth_Pucker_Up_L", "facs_bs_MouthPurseLowerRight", "う"),
    "mouthSmileRight": ("mouthSmile_R", "Mouth_Smile_R", "facs_bs_MouthSmileRight_div2"),
    "eyeLookInLeft": ("Eye_L_Look_R", "eyeLookIn_L"),
    "mouthLeft": ("Mouth_L", "mouthLeft"),
}  # fmt: skip


@pytest.mark.parametrize("channel", NAMES)
def test_each_scheme_s_spelling_is_known(channel):
    matches = recognise(NAMES[channel])
    assert {name: max(match.recipe, key=match.recipe.get) for name, match in matches.items()} == dict.fromkeys(
        NAMES[channel], channel
    )


def test_other_names_are_not_known():
    assert recognise(["Key 1", "target_3", "", "_", "Pose_A", "BreastSize", "jawOpen_mouthFunnel", "identity01"]) == {}


def test_a_name_that_schemes_share_goes_with_its_neighbours():
    creator = recognise(["Jaw_Open", "V_Open", "Brow_Drop_L", "Mouth_Up_Upper_L"])["Jaw_Open"].scheme
    assert creator.name == "Character Creator 4"
    assert creator.jaw_degrees > 0
    assert {match.scheme.name for match in recognise(arkit.NAMES).values()} == {"ARKit"}


def test_the_tables_hold_only_arkit_channels():
    assert len(schemes()) == len(list(FOLDER.glob("*.json"))) > 10
    assert all(json.loads(file.read_bytes())["version"] == 1 for file in FOLDER.rglob("*.json"))
    used = {channel for scheme in schemes() for recipe in scheme.recipes.values() for channel in recipe}
    assert used == set(arkit.NAMES)


def test_character_creator_5_has_every_channel_and_its_correctives_are_no_base_keys():
    sided = (
        "Brow_Down Brow_Raise_In Brow_Raise_Outer Eye_Blink Eye_Widen Eye_Squint_Inner Eye_Cheek_Raise Eye_Look_Left "
        "Eye_Look_Right Eye_Look_Up Eye_Look_Down Nose_Wrinkle Mouth_Cheek_Blow Mouth_Corner_Pull Mouth_Corner_Depress "
        "Mouth_Stretch Mouth_Dimple Mouth_Lips_Press Mouth_UpperLip_Raise Mouth_LowerLip_Depress "
        "Mouth_UpperLip_RollIn Mouth_LowerLip_RollIn"
    )
    quartered = "Mouth_Lips_Purse", "Mouth_Funnel", "Mouth_Lips_Together", "Jaw_Chin_Raise"
    names = [f"{name}_{side}" for name in sided.split() for side in "LR"]
    names += [f"{name}_{part}" for name in quartered for part in ("UL", "UR", "DL", "DR")]
    names += ["Jaw_Open", "Jaw_Fwd", "Jaw_Left", "Jaw_Right", "Mouth_Left", "Mouth_Right", "Tongue_Out"]
    correctives = ["C_CornerPullL_JawOpen", "C_BlinkL", "Morpher.C_BlinkL_LookDownL", "C_StretchR_JawOpen.001"]
    matches = recognise(names + correctives)
    totals = {channel: sum(matches[name].recipe.get(channel, 0) for name in names) for channel in arkit.NAMES}
    assert totals == dict.fromkeys(arkit.NAMES, 1)
    assert [matches[name].recipe for name in correctives] == [{}] * 4
    assert matches["Jaw_Open"].scheme.jaw_degrees > 0
    assert recognise(["C_jawOpen", "L_browDown", "mouthSmile_L", "eyeWide_L"])["C_jawOpen"].recipe == {"jawOpen": 1}
