from stylecam.engine.settings import Settings
from stylecam.methods.patches.settings import PatchSettings
from stylecam.methods.table import METHODS

PATCH_METHODS = [name for name, method in METHODS.items() if isinstance(method.settings, PatchSettings)]


def covered(scene, style, method, size=None, look=None, **options):
    """The scene by a patch method, unfinished, as YCrCb."""
    painter = METHODS[method].with_settings(**options).painter_for([style], look or Settings())
    return painter.paint(painter.fitted(scene, size), scene)
