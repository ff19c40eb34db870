"""Bounds that keep each key to its meaning, where least squares alone would use any key that helps the skin.

A key for one channel stays near that channel's weight. It may add the motion that no other key is for.
Where only a mixed key, such as a viseme, can smile, it must in a smile and may not in a frown.
"""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.valid import JAW_OPEN, MOUTH_CLOSE, shut_share, unopposed
from ..geometry.ramp import ramp
from .control_rig import BLINKS, LEAST_BLINK, blink_keys, channel_counts, is_blink, main_channels

# In weights, all by eye on the benchmark `characters`. They raise the miss of the benchmark `character` by 0.01.
_LEAST_SHARE, _MOST_SHARE, _GAINS, _SLACK = 0.75, 2.0, (0.5, 1.5), 0.08
_SEALING_SLACK, _MOST_BLINK_STAND_IN, _OPPOSED_LIMIT = 0.6, 0.2, 0.08
_FELT_WEIGHTS, _SMILE_KEY = (0.15, 0.55), 0.5  # a smile or a frown begins, and is plain; a key that is a smile
_FROWN_GAIN = 1.2  # a frown that moves a character's mouth only as far as the performer's does not read as one
# Over this range of jawOpen the teeth part, and a character's jaw may open so much further. Set on `character_lips`.
PARTING_JAW, _PARTED_ROOM = (0.05, 0.3), 0.5


def _starting(*starts: str) -> Array:
    return np.array([name.startswith(starts) for name in arkit.NAMES])


_FEELING = _starting("brow", "cheek", "nose", "eyeSquint", "eyeWide", "mouthSmile", "mouthFrown")
_SEALING = _starting("mouthClose", "mouthShrugLower", "mouthRoll", "mouthPress")
_PARTING, _BLINKING = _starting("mouthLowerDown"), _starting("eyeBlink")
_SMILING, _FROWNING = _starting("mouthSmile"), _starting("mouthFrown")
JAW, CLOSE = arkit.NAMES.index(JAW_OPEN), arkit.NAMES.index(MOUTH_CLOSE)


def channel_bounds(recipes: Array, gains: Array, channels: Array, stand_in: Array, shut: Array) -> tuple[Array, Array]:
    """The least and the most (T, K) of each key.

    gains: (52, K) the weight with which each key alone best makes each channel. channels: (T, 52).
    stand_in: (T, K) the same for the motion that has no key. shut: (T,) how surely the lips are together.
    """
    single = channel_counts(recipes) == 1
    own = (recipes > 0) & single[:, None]
    gain, wanted = (own * gains.T).sum(axis=1), channels @ own.T
    rivals = np.maximum((own * main_channels(recipes).sum(axis=0)).sum(axis=1), 1)
    strength = np.clip(gain, np.where(own @ _FROWNING, _FROWN_GAIN, _GAINS[0]), _GAINS[1])
    low = _LEAST_SHARE * strength * wanted * (own @ _FEELING) / rivals
    extra = np.clip(stand_in, 0, np.where(own @ _BLINKING, _MOST_BLINK_STAND_IN, np.inf))
    high = _MOST_SHARE * np.maximum(gain, 1) * wanted + extra + _SLACK + _SEALING_SLACK * np.outer(shut, own @ _SEALING)
    high *= 1 - np.outer(shut, own @ _PARTING)
    smiles = recipes[:, _SMILING].mean(axis=1) * ~single
    happy, glum = (ramp(channels[:, each].mean(axis=1), *_FELT_WEIGHTS) for each in (_SMILING, _FROWNING))
    if not own[:, _SMILING].any() and smiles.max() >= _SMILE_KEY:
        best = smiles.argmax()
        low[:, best] = _LEAST_SHARE * happy * (1 - shut * (recipes[best, JAW] > 0))
    mixed = np.where(smiles > _SMILE_KEY / 2, 1 - glum[:, None], np.inf)
    return np.maximum(low, _blink_floor(recipes, channels)), np.where(single, high, mixed)


def may_stand_in(recipes: Array) -> Array:
    """(K,) the keys that may help with a channel that has no key. A smile or a frown would change the feeling."""
    return ~recipes[:, _SMILING | _FROWNING].any(axis=1)


def without_opposed_keys(weights: Array, recipes: Array) -> Array:
    """The weights (T, K) scaled so that, for each opposed pair of channels, the keys' totals are `unopposed`."""
    main, weights = main_channels(recipes), weights.copy()
    for pair in arkit.opposed_pairs():
        sides = (main[:, pair] & ~main[:, pair[::-1]]).astype(float)
        totals = weights @ sides
        is_lid = pair[0] in BLINKS
        allowed = _OPPOSED_LIMIT * (1 - is_lid * shut_share(totals[:, :1]))
        excess = totals - unopposed(totals, is_lid, allowed)
        weights *= 1 - (excess / np.maximum(totals, 1e-9)) @ sides.T
    return weights


def without_piled_blinks(weights: Array, recipes: Array) -> Array:
    """The weights (T, K) with no eye shut more than once. The keys that are the eyes' own keep theirs."""
    blinks, weights = recipes[:, BLINKS] * is_blink(recipes)[:, None], weights.copy()
    own = [key for _, _, key in blink_keys(recipes)]
    own = [key for key in own if blinks[key].min() > LEAST_BLINK][:1] or own
    further = blinks.any(axis=1) & ~np.isin(np.arange(len(blinks)), own)
    for eye in blinks.T:
        room = np.maximum(1 - weights @ (eye * ~further), 0)
        shares = np.minimum(room / np.maximum(weights @ (eye * further), 1e-9), 1)
        weights[:, further & (eye > 0)] *= shares[:, None]
    return weights


def bite_limit(weights: Array, recipes: Array, jaw: Array, shut: Array) -> Array:
    """(T, K) the most of each key that opens the jaw, so that teeth that are together behind parted lips stay so.

    jaw: (T,) the take's jawOpen. shut: (T,) how surely its lips are together.
    A rig that can part its lips only by the jaw has no limit.
    """
    can_part = recipes[channel_counts(recipes) == 1][:, _PARTING].any()
    parted, opened = np.maximum(ramp(jaw, *PARTING_JAW), shut), weights @ recipes[:, JAW]
    share = (jaw + _PARTED_ROOM * parted) / np.maximum(opened, 1e-9)
    over = can_part & (share < 1) & (parted < 1)
    return np.where(np.outer(over, recipes[:, JAW] > 0), weights * share[:, None], np.inf)


def closing_limit(weights: Array, recipes: Array) -> Array:
    """(T, K) the most of each key for mouthClose, which only undoes what the jaw's keys open; infinite for others."""
    closes = (channel_counts(recipes) == 1) & (recipes[:, CLOSE] > 0)
    opened = weights @ recipes[:, JAW, None] / np.maximum(recipes[:, CLOSE], 1)
    return np.where(closes, opened, np.inf)


def held_shut(blinks: Array) -> Array:
    """The least that an eye may be shut: nothing for a half blink, and all of a full one."""
    return blinks * shut_share(blinks)


def _blink_floor(recipes: Array, channels: Array) -> Array:
    """(T, K) the lower bounds that shut the eyes with the keys made for it. A key for both eyes ignores a wink."""
    floor, held = np.zeros((len(channels), len(recipes))), held_shut(channels[:, BLINKS])
    for _, channel, key in blink_keys(recipes):
        floor[:, key] = held[:, recipes[key, BLINKS] > LEAST_BLINK].min(axis=1) / recipes[key, channel]
    return floor
