"""`facetensor speak`."""

import argparse

from ...core.errors import InputError
from ...core.lines.line import safe_name
from ...core.settings import SOUND_ENDINGS, SpeakSettings
from ..acting import open_character
from ..batch import add_batch, one_file
from ..cleanup_flags import add_cleanup
from ..console import progress_bar, show, warn
from ..delivery import Delivery, add_engine_flags, check_delivery
from ..flags import (
    CHARACTER_FILE,
    TEXT,
    add_double,
    add_exaggeration,
    add_file,
    add_head_motion,
    add_model,
    add_outputs,
    setting_adder,
    settings_of,
)
from ..outputs import WRITERS
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "speak", "make a take from a voice recording", run)
    add_file(parser, "sound", "a sound file, a folder of them, or a video for its sound", "SOUND")
    add_outputs(parser, WRITERS["take"])
    add = setting_adder(parser, SpeakSettings)
    add("--text", "text", str, TEXT, "WORDS")
    add_model(parser, "act the take")
    add_file(parser, "--character", f"{CHARACTER_FILE}, whose character acts in .csv, .blend, .glb and .fbx")
    add_file(parser, "--mapping", "a mapping of the character's keys")
    add_exaggeration(parser)
    add_head_motion(parser)
    add_double(parser)
    add("--rate", "rate", float, "the take's frames a second", "FPS")
    add("--strength", "strength", float, "how far the mouth moves", "AMOUNT")
    add("--expression", "expression", str, "a preset under the speech: a name such as Happy, or a .json file", "NAME")
    add("--expression-strength", "expression_strength", float, "how strong that is", "AMOUNT")
    parser.add_argument("--no-blinks", dest="blinks", action="store_false", help="keep the eyes open")
    still = "keep the head and the brows still on stresses"
    parser.add_argument("--no-gestures", dest="gestures", action="store_false", help=still)
    add("--skip", "skip", float, "leave out the start of the recording", "SECONDS")
    add("--length", "seconds", float, "use only so much of the recording", "SECONDS")
    add_file(parser, "--onto", "a take, or a table of one, of which only the mouth is replaced", "TAKE")
    add("--start", "start", float, "how far into that take the recording starts", "SECONDS")
    add_cleanup(parser)
    add_engine_flags(parser)
    add_batch(parser, "recordings")


def run(options: argparse.Namespace) -> None:
    if (sound := one_file(options, options.sound, SOUND_ENDINGS)) is None:
        return
    options.sound = sound
    inputs = (sound, options.model, options.character, options.mapping, options.onto)
    check_delivery(options, [safe_name(sound.stem)], inputs, WRITERS["take"])
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    if options.start and not options.onto:
        raise InputError(options.sound, "--start is a time in another take, so it needs --onto")
    from ...core.exchange.any_take import read_any_take
    from ...core.face.model_file import load_model
    from ...core.speech.speak import speak

    model = load_model(options.model)
    onto = read_any_take(options.onto, model=model) if options.onto else None
    rigging = open_character(options.character, options.mapping, options=options) if options.character else None
    with progress_bar() as progress:
        take = speak(options.sound, settings_of(options, SpeakSettings), progress, onto=onto)
    warn(take.warnings)
    show(f"Made {len(take)} frames at {take.rate:.5g} a second, with {len(take.words)} timed words")
    Delivery(options, model, rigging).write([take])
