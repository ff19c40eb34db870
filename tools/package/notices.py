"""The notices of the libraries inside PyAV's wheels, which carry none for them."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

from ...cli.cache import cache_folder
from ...cli.pinned import Wheel, fetch
from ...core.errors import InputError, listed
from ...core.io.atomic import replacing

NOTICES = "assets/NOTICES.txt"
_SCANCODE = Wheel(
    "licensedcode_data-33.0.0-py3-none-any.whl", "9f639561fa3977cce920f033f6244da4f69833cdfe4cc12dfc1bbbc94ac4a285"
)
_TEXTS = {
    "GPL-2.0-or-later": "gpl-2.0",
    "LGPL-2.1-or-later": "lgpl-2.1",
    "LGPL-2.0-or-later": "lgpl-2.0",
    "LGPL-3.0-or-later": "lgpl-3.0",
    "GPL-3.0-or-later WITH GCC-exception-3.1": "gcc-exception-3.1",
    "BSD-2-Clause": "bsd-simplified",
    "BSD-2-Clause-Patent": "bsd-plus-patent",
    "BSD-3-Clause": "bsd-new",
    "BSD-3-Clause-Clear": "clear-bsd",
    "Alliance for Open Media Patent License 1.0": "alliance-open-media-patent-1.0",
    "MIT": "mit",
    "MIT-open-group": "x11-opengroup",
    "Zlib": "zlib",
}
"""Each licence's name in ScanCode's database, which has its text."""
_OPENING = """\
Libraries inside PyAV's wheel

PyAV's wheel holds FFmpeg and these libraries, not all of them on every system. With x264 and x265, that FFmpeg as
a whole is under the GNU General Public License, version 3 or later, whose text is the file LICENSE.

The scripts and patches that built them, with the version and the address of each source archive, are at
https://github.com/PyAV-Org/pyav-ffmpeg. PyAV's source, at https://github.com/PyAV-Org/PyAV, names the release
of those scripts that each of its versions uses. Below are each library's own source, and then the licences' texts.
"""


@dataclass(frozen=True)
class Library:
    """files: how its binaries' names start, after any "lib". It has none if it is compiled into FFmpeg."""

    name: str
    files: str
    copyright: str
    licences: str
    source: str


_FSF = "Free Software Foundation, Inc."
LIBRARIES = (
    Library("FFmpeg", "avcodec avdevice avfilter avformat avutil swresample swscale",
            "2000-2026 The FFmpeg developers", "LGPL-3.0-or-later", "https://ffmpeg.org/releases/"),
    Library("x264", "x264", "2003-2025 x264 project", "GPL-2.0-or-later", "https://code.videolan.org/videolan/x264"),
    Library("x265", "x265", "2013-2024 MulticoreWare, Inc.", "GPL-2.0-or-later",
            "https://bitbucket.org/multicoreware/x265_git"),
    Library("LAME", "", "1999-2007 The LAME Project", "LGPL-2.0-or-later", "https://github.com/basswood-io/lamer"),
    Library("Opus", "opus", "2001-2011 Xiph.Org, Skype Limited, Octasic and others", "BSD-3-Clause",
            "https://opus-codec.org/downloads/"),
    Library("dav1d", "dav1d", "2018-2019 VideoLAN and dav1d authors", "BSD-2-Clause",
            "https://code.videolan.org/videolan/dav1d"),
    Library("SVT-AV1", "SvtAv1Enc", "2016-2024 Alliance for Open Media",
            "BSD-3-Clause-Clear, Alliance for Open Media Patent License 1.0",
            "https://gitlab.com/AOMediaCodec/SVT-AV1"),
    Library("libvpx", "vpx", "2010 The WebM Project authors", "BSD-3-Clause", "https://github.com/webmproject/libvpx"),
    Library("libwebp", "webp sharpyuv", "2010 Google Inc.", "BSD-3-Clause", "https://github.com/webmproject/libwebp"),
    Library("VMAF", "vmaf", "2016-2020 Netflix, Inc.", "BSD-2-Clause-Patent", "https://github.com/Netflix/vmaf"),
    Library("Intel VPL", "vpl", "2020 Intel Corporation", "MIT", "https://github.com/intel/libvpl"),
    Library("NVIDIA's codec headers", "", "2010-2024 NVIDIA Corporation", "MIT",
            "https://github.com/FFmpeg/nv-codec-headers"),
    Library("AMF's headers", "", "2018 Advanced Micro Devices, Inc.", "MIT",
            "https://github.com/GPUOpen-LibrariesAndSDKs/AMF"),
    Library("ALSA", "asound", "1998-2025 Jaroslav Kysela and others", "LGPL-2.1-or-later",
            "https://www.alsa-project.org/files/pub/lib/"),
    Library("GnuTLS", "gnutls", f"1991-2025 {_FSF}", "LGPL-2.1-or-later", "https://www.gnupg.org/ftp/gcrypt/gnutls/"),
    Library("GMP, libunistring and libiconv", "gmp unistring iconv", f"1991-2025 {_FSF}", "LGPL-3.0-or-later",
            "https://ftp.gnu.org/gnu/"),
    Library("GCC's run-time libraries", "gcc_s stdc++", f"1991-2025 {_FSF}", "GPL-3.0-or-later WITH GCC-exception-3.1",
            "https://ftp.gnu.org/gnu/gcc/"),
    Library("Nettle", "nettle hogweed", "2001-2024 Niels Möller", "LGPL-3.0-or-later",
            "https://ftp.gnu.org/gnu/nettle/"),
    Library("XCB", "xcb", "2001-2006 Bart Massey, Jamey Sharp and Josh Triplett", "MIT",
            "https://gitlab.freedesktop.org/xorg/lib/libxcb"),
    Library("libXau", "Xau", "1988-1998 The Open Group", "MIT-open-group",
            "https://gitlab.freedesktop.org/xorg/lib/libxau"),
    Library("libdrm", "drm", "2005 Adam Jackson and others", "MIT", "https://gitlab.freedesktop.org/mesa/drm"),
    Library("winpthreads", "winpthread", "2010-2016 mingw-w64 project and Lockless Inc.", "MIT, BSD-3-Clause",
            "https://www.mingw-w64.org/"),
    Library("zlib", "zlib", "1995-2024 Jean-loup Gailly and Mark Adler", "Zlib", "https://zlib.net/"),
)  # fmt: skip


def check_notices(av_wheel: Path) -> None:
    """Refuse a wheel of PyAV that holds a library with no notice."""
    known = tuple(start for library in LIBRARIES for start in library.files.split())
    with zipfile.ZipFile(av_wheel) as archive:
        files = [Path(name).name for name in archive.namelist() if re.match(r"av(\.libs|/\.dylibs)/[^.]", name)]
    if unknown := [file for file in files if not file.removeprefix("lib").startswith(known)]:
        raise InputError(av_wheel.name, f"holds {listed(unknown)}, for which tools/package/notices.py has no notice")


def notices_file() -> Path:
    """The notices with their licences' texts, written into the cache."""
    parts = [_OPENING]
    parts += [f"{each.name}\nCopyright {each.copyright}\n{each.licences}\n{each.source}\n" for each in LIBRARIES]
    with zipfile.ZipFile(fetch(_SCANCODE)) as archive:
        for licence in dict.fromkeys(name for each in LIBRARIES for name in each.licences.split(", ")):
            entry = archive.read(f"licensedcode/data/licenses/{_TEXTS[licence]}.LICENSE").decode()
            _, _, text = entry.partition("\n---\n")  # after the database's own fields
            parts.append(f"{'=' * 80}\n{licence}\n{text}\n")
    with replacing(path := cache_folder() / Path(NOTICES).name) as draft:
        draft.write_bytes("\n".join(parts).encode())
    return path
