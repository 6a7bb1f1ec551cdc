"""What an archive may unpack to."""

MAX_MEMBER_BYTES = 128 << 20  # a 12-minute stereo recording of a tape
MAX_MEMBERS = 10_000
