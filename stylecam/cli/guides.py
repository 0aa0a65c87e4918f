"""`stylecam guides`."""

from __future__ import annotations

from pathlib import Path

import click

from stylecam.arrays import Size, size_of
from stylecam.cli.device import device_option
from stylecam.cli.messages import say
from stylecam.cli.options import FILE, STYLE_HELP, parse_size, style_files
from stylecam.media.files import check_writable, make_folder


@click.command()
@click.argument("picture", metavar="IN", type=FILE)
@click.option("--style", metavar="S", required=True, help=STYLE_HELP)
@click.option("-o", "--output", metavar="DIR", type=FILE, required=True, help="The folder is made if need be.")
@click.option("--size", metavar="WxH", callback=parse_size, help="Fit the picture into this box.  [default: as it is]")
@device_option
def guides(picture: Path, style: str, output: Path, size: Size | None) -> None:
    """Write FaceStyle's guides for a photograph and a painted portrait, for `stylecam synth` or ebsynth.

    \b
    Example:
      stylecam guides me.jpg --style pere-tanguy -o guides
    """
    from stylecam.media.images import fit, read_photograph
    from stylecam.models.networks import NETWORKS

    style_files(style)
    photograph, _ = read_photograph(picture)

    with NETWORKS.starting():
        from stylecam.guides.facestyle import face_guides
        from stylecam.methods.facestyle import export
        from stylecam.methods.facestyle.pairing import main_face, turned_like
        from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
        from stylecam.offline.guide_folder import write_findings, write_guides
        from stylecam.perception.stream import scene_of
        from stylecam.style import Style

    chosen = Style(style)
    painting = painted_portrait(chosen)
    size = fit(size_of(photograph), size) if size else size_of(photograph)
    sitter = photographed_portrait(scene_of(photograph), size, str(picture))
    make_folder(output)
    for name in export.NAMES:
        check_writable(output / name, [picture, *chosen._files])

    pictures = export.guide_pictures(face_guides(turned_like(painting, *main_face(sitter)), sitter))
    write_guides(output, pictures, say)
    write_findings(output, chosen, say)
