"""Pictures to upload."""

import io
import random

from PIL import ExifTags, Image

# The picture lies on its side, as when a phone is held upright.
TURNED_CLOCKWISE = 6
PIXELS_IN_A_BLOT = 12


def camera_jpeg(width: int, height: int) -> bytes:
    """Random blots of colour, with an orientation and a GPS position."""
    blots = (width // PIXELS_IN_A_BLOT, height // PIXELS_IN_A_BLOT)
    colours = random.Random(1).randbytes(3 * blots[0] * blots[1])
    picture = Image.frombytes("RGB", blots, colours).resize((width, height), Image.Resampling.BICUBIC)
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = TURNED_CLOCKWISE
    exif.get_ifd(ExifTags.IFD.GPSInfo).update({ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (51, 20, 0)})
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=85, exif=exif)
    return file.getvalue()
