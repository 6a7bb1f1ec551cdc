import zxplug


class LostStep(zxplug.Error):
    """The program read its ports more or less often than in the recording, so playback has diverged."""
