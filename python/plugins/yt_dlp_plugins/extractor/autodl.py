"""The file that yt-dlp loads as a plugin. It defines no extractor.

Old releases load postprocessor plugins before YoutubeDL exists, so this one is filed under extractors.
"""
import importlib
import os
import sys

# A folder that was found through --plugin-dirs is not on the import path.
ROOT = os.path.abspath(f'{__file__}/../../..')
if ROOT not in sys.path:
    sys.path.append(ROOT)

# yt-dlp may run this file many times, but Python runs an imported module once.
importlib.import_module('autodl_plugin.install')
