"""What a user is told about the frames of a capture that are missing or probably wrong."""

from collections.abc import Iterator

from ..arrays import Array
from ..face.arkit import action_of
from ..face.take import Take
from ..io.video import Clip
from ..tracking.in_picture import WHOLE_SHARE, share_in_picture
from ..tracking.stretches import flags_of, named, stretches
from ..tracking.track import Track
from .clip_fit import ClipFit
from .doubts import joined_stretches, usual_confidence

LOW_SHARE_OF_USUAL_CONFIDENCE = 0.5
"""Broad smiles in the test clips, which are fitted well, take the confidence down to about this."""
LOW_CONFIDENCE = 0.35
"""Low in any take, so also where all frames are poor. A face with a hidden mouth has 0.3 at most."""
SAME_PERFORMER_SHARE = 0.52
"""Of the skin that agrees with a performer's. The same person has 0.67 or more of it, and others 0.44 at most."""
OTHER_PERFORMER = "does not look like the learnt performer; if it is, learn them again in this light"
GUESSED_REST_DOUBT = 0.3  # a round guess
SHORTEST_STRETCH_SECONDS = 0.1  # three frames of video


def track_warnings(footage: Clip, track: Track, person: int | None) -> Iterator[str]:
    """A line each for missing faces, other people, features outside the picture and footage that was turned."""
    path, others = footage.path, flags_of(track.others, len(track))
    if (missing := ~track.found & ~others).any():
        count = f"{missing.sum()} of {len(track)} frames"
        yield f"{path}: no face was found in {count}; they are bridged ({named(stretches(missing))})"
    if others.any():
        yield (
            f"{path}: cuts to another person in {named(stretches(others))}, which count as having no face; "
            "if that is the performer, turn off Skip Other People, or give --same-person"
        )
    if track.unsure:
        unsure = named(stretches(flags_of(track.unsure, len(track))))
        yield f"{path}: cuts to a different view in {unsure}; check that it shows the performer"
    if track.people > 1 and person is None:
        yield f"{path}: shows {track.people} people; the largest face was followed"
    cut_off = share_in_picture(track.points, footage.width, footage.height) < WHOLE_SHARE
    if runs := _lasting(cut_off, track.times):
        yield f"{path}: the mouth or an eye is partly outside the picture in {named(runs)}, and is guessed"
    if footage.extra_turns:
        lying = "sideways" if footage.extra_turns % 2 else "upside down"
        yield f"{path}: the face is {lying}, so the footage was turned"


def rest_warnings(footage: Clip, fit: ClipFit) -> Iterator[str]:
    """A line that says what the calmest frame holds, if that is so much that the resting face is a guess."""
    agreement = fit.performer_agreement
    if agreement is not None and agreement < SAME_PERFORMER_SHARE:
        yield f"{footage.path}: {OTHER_PERFORMER}"
    if fit.rest_doubt >= GUESSED_REST_DOUBT:
        ranked = (name for _, name in sorted(zip(-fit.held_weights, fit.prior.names, strict=True)))
        held = list(dict.fromkeys(map(action_of, ranked)))[:3]
        yield (
            f"{footage.path}: the face never rests (frame {fit.reference_frame + 1} holds {', '.join(held)}), "
            "so its rest is a guess; learn the performer from a calm clip or photo, or name a rest frame"
        )


def confidence_warnings(footage: Clip, take: Take) -> Iterator[str]:
    """A line that names the stretches which have a face but a low confidence, if there are any."""
    usual = usual_confidence(take.confidence, take.tracked)
    low = take.tracked & (take.confidence < max(LOW_SHARE_OF_USUAL_CONFIDENCE * usual, LOW_CONFIDENCE))
    if runs := _lasting(low, take.times):
        yield f"{footage.path}: low confidence in {named(runs)}; check the result there"


def _lasting(flags: Array, times: Array) -> list[range]:
    """The stretches of `flags` that are more than a flicker."""
    shortest = min(SHORTEST_STRETCH_SECONDS, times[-1] - times[0])
    return [run for run in joined_stretches(flags, times) if times[run[-1]] - times[run[0]] >= shortest]
